import type { RunResult } from '../../programs/run.js';

const NEWLINE = 0x0a;
/** As timeout(1) has it. */
const TIMED_OUT = 124;
const TOO_MUCH_OUTPUT = 125;

/** One run of a script, as the MIBs show it. */
export class Output {
  /** Without the final newline. */
  readonly full: Buffer;
  readonly result: number;
  private knownEnds: number[] | undefined;

  constructor(run: RunResult, usesShell: boolean) {
    this.full = run.output.at(-1) === NEWLINE ? run.output.subarray(0, -1) : run.output;
    this.result = resultOf(run, usesShell);
  }

  /** Empty output is one empty line. */
  get lineCount(): number {
    return this.ends.length;
  }

  /** Counts from 1. */
  line(number: number): Buffer | undefined {
    const end = this.ends[number - 1];
    return end === undefined ? undefined : this.full.subarray((this.ends[number - 2] ?? -1) + 1, end);
  }

  private get ends(): number[] {
    if (this.knownEnds) return this.knownEnds;
    const ends = [];
    for (let at = -1; (at = this.full.indexOf(NEWLINE, at + 1)) >= 0;) ends.push(at);
    ends.push(this.full.length);
    return (this.knownEnds = ends);
  }
}

/** For a shell, snmpd gives the status of wait(2) as it is, and pollers have come to expect that. */
function resultOf({ end, code }: RunResult, usesShell: boolean): number {
  if (end === 'exited') return usesShell ? code << 8 : code;
  if (end === 'signalled') return usesShell ? code : 128 + code;
  if (end === 'timed out') return TIMED_OUT;
  return end === 'too much output' ? TOO_MUCH_OUTPUT : 1;
}
