import { UserError } from '../util/errors.js';

/** Syslog priorities, from 0 (emergency) to 7 (debug), both ends included. */
export interface PriorityRange {
  readonly from: number;
  readonly to: number;
}

export type LogTarget = { readonly priorities?: PriorityRange } & (
  | { readonly kind: 'stdout' | 'stderr' | 'none' }
  | { readonly kind: 'file'; readonly path: string }
  | { readonly kind: 'syslog'; readonly facility: string }
);

/** Each stands at the position of its number. */
const PRIORITY_LETTERS = '!acewnid';
const PRIORITIES = /^([0-7!acewnid])(?:-([0-7!acewnid]))?/i;
const USAGE = 'write -Lo, -Le, -Ln, -Lf FILE or -Ls FACILITY, or a capital letter and a priority, as in -LOw';

/**
 * Reads one -L option of snmpcmd(1). `option` is what follows -L. The priority, file and facility may be attached
 * to it or come as further arguments, which `nextArgument` then takes from the command line.
 */
export function parseLogOption(option: string, nextArgument: () => string | undefined): LogTarget {
  let attached = option;
  const take = (what: string): string => {
    const text = attached.replace(/^[\s=:]+/, '') || nextArgument();
    if (!text) throw new UserError(`-L${option} needs ${what}; ${USAGE}`);
    attached = '';
    return text;
  };
  const takeStart = (pattern: RegExp, what: string): RegExpExecArray => {
    const text = take(what);
    const match = pattern.exec(text);
    if (!match) throw new UserError(`-L${option} needs ${what}; ${USAGE}`);
    attached = text.slice(match[0].length);
    return match;
  };

  const [letter] = takeStart(/^[oenfs]/i, 'a destination');
  const priorities = /[A-Z]/.test(letter)
    ? rangeOf(takeStart(PRIORITIES, 'a priority, 0 to 7 or one of !acewnid'))
    : undefined;
  const kind = ({ o: 'stdout', e: 'stderr', n: 'none', f: 'file', s: 'syslog' } as const)[
    letter.toLowerCase() as 'o' | 'e' | 'n' | 'f' | 's'
  ];
  if (kind === 'file') return { kind, path: take('a file'), priorities };
  if (kind === 'syslog') return { kind, facility: parseFacility(take('a facility')), priorities };
  if (attached !== '') throw new UserError(`-L${option} has too much after it; ${USAGE}`);
  return { kind, priorities };
}

function rangeOf([, first, second]: RegExpExecArray): PriorityRange {
  const ends = [first!, second ?? '0'].map((end) =>
    /\d/.test(end) ? Number(end) : PRIORITY_LETTERS.indexOf(end.toLowerCase()),
  );
  return { from: Math.min(...ends), to: Math.max(...ends) };
}

function parseFacility(text: string): string {
  if (/^d(aemon)?$/i.test(text)) return 'daemon';
  if (/^u(ser)?$/i.test(text)) return 'user';
  if (/^(local)?[0-7]$/i.test(text)) return `local${text.at(-1)}`;
  throw new UserError(`"${text}" is not a syslog facility; write d, u, or 0 to 7 for local0 to local7`);
}
