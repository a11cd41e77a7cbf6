import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';

export const EXTEND = '.1.3.6.1.4.1.8072.1.3.2';
export const EXT_TABLE = '.1.3.6.1.4.1.2021.8';
export const PASS = '.1.3.6.1.4.1.8072.9999.77';
export const NO_INSTANCE = 'No Such Instance currently exists at this OID';

const cell = (column: string) => (name: string) =>
  [EXTEND, column, Buffer.byteLength(name), ...Buffer.from(name)].join('.');
export const config = (column: number, name: string) => cell(`2.1.${column}`)(name);
export const firstLine = cell('3.1.1');
export const full = cell('3.1.2');
export const lineCount = cell('3.1.3');
export const result = cell('3.1.4');
export const lines = cell('4.1.2');

/** A shell script that works in its own folder. */
export const sh = (body: string) => `#!/bin/sh\ncd "\${0%/*}"\n${body}\n`;

/** Shell that waits until the test makes the file. */
export const until = (file: string) => `while [ ! -e ${file} ]; do sleep 0.05; done`;

/** A helper that runs `read` for get and getnext, and `set` for set, with $verb, $oid and $value. */
export const helper = (read: string, set = 'echo DONE') =>
  sh(`echo $$ >>pids
while read -r verb; do
  case $verb in
    PING) echo PONG ;;
    get | getnext) read -r oid; ${read} ;;
    set) read -r oid; IFS= read -r value; ${set} ;;
    '') ;;
    *) echo "stray [$verb]" >>sets ;;
  esac
done`);

/** The lines that scripts have written to a file in their folder. */
export function noted({ folder }: { folder: string }, file: string) {
  const path = join(folder, file);
  return existsSync(path) ? readFileSync(path, 'utf8').split('\n').slice(0, -1) : [];
}

function stat(pid: string | number) {
  try {
    const [state, parent] = readFileSync(`/proc/${pid}/stat`, 'utf8').split(') ')[1].split(' ');
    return { state, parent: Number(parent) };
  } catch {
    return undefined;
  }
}

/** An orphan may stay a zombie in a container whose first process reaps nothing. */
export const isRunning = (pid: string) => (stat(pid)?.state ?? 'Z') !== 'Z';

/** Zombies too. */
export const childrenOf = (pid: number) =>
  readdirSync('/proc').filter((name) => /^\d+$/.test(name) && stat(name)?.parent === pid);

export const outcomeOf = ({ code, stderr }: { code: number; stderr: string }) =>
  code === 0 ? 'ok' : (/Reason: \(?(\w+)/.exec(stderr)?.[1] ?? stderr);
export const count = (text: string, part: string) => text.split(part).length - 1;
