import { accessSync, closeSync, constants, existsSync, openSync, readSync, statSync } from 'node:fs';

const HEAD_BYTES = 256;
const NOT_FOUND = 'No such file or directory';
const DENIED = 'Permission denied';
const BAD_FORMAT = 'Exec format error';

/** Its message gives cause and remedy. */
export class CannotStart extends Error {
  /** What the failed exec would have printed. */
  readonly output: string;

  constructor(program: string, advice: string, systemText = DENIED) {
    super(`cannot run ${program}: ${advice}`);
    this.output = `${program}: ${systemText}`;
  }
}

/** Throws CannotStart if anything speaks against running the program. */
export function checkProgram(program = ''): void {
  let isFile;
  try {
    isFile = statSync(program).isFile();
    accessSync(program, constants.X_OK);
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code === 'EACCES')
      throw new CannotStart(
        program,
        'it is not executable; use chmod +x, and let the user of agentxd reach its folder',
      );
    const remedy = program.includes('/') ? 'check the path' : 'give its full path';
    throw new CannotStart(program, `it does not exist; ${remedy}`, NOT_FOUND);
  }
  if (!isFile) throw new CannotStart(program, 'it is not a file; check the path');
  const head = readHead(program);
  if (head !== undefined) checkHead(program, head);
}

/** The kernel refuses text without a #! line, and Node would then hand it to a shell that nobody asked for. */
function checkHead(program: string, head: string): void {
  if (/^(\xef\xbb\xbf|\xff\xfe|\xfe\xff)/.test(head))
    throw new CannotStart(program, 'it starts with a byte order mark; save it as plain UTF-8', BAD_FORMAT);
  const line = head.split('\n', 1)[0]!;
  const interpreter = /^#![ \t]*([^ \t]+)/.exec(line)?.[1];
  if (interpreter === undefined) {
    if (line.includes('\0')) return;
    throw new CannotStart(program, 'its first line is not #!; add one, such as #!/bin/sh', BAD_FORMAT);
  }
  if (existsSync(Buffer.from(interpreter, 'latin1'))) return;
  const advice = interpreter.endsWith('\r')
    ? 'its lines end in CRLF; save it with Unix line endings'
    : `its interpreter ${interpreter} does not exist; install it, or correct the #! line`;
  throw new CannotStart(program, advice, NOT_FOUND);
}

/** A binary may be executable without being readable. */
function readHead(program: string): string | undefined {
  let fd: number | undefined;
  try {
    fd = openSync(program, constants.O_RDONLY | constants.O_NONBLOCK);
    const head = Buffer.alloc(HEAD_BYTES);
    return head.toString('latin1', 0, readSync(fd, head));
  } catch {
    return undefined;
  } finally {
    if (fd !== undefined) closeSync(fd);
  }
}
