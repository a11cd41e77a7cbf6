import { type ChildProcessByStdio, spawn } from 'node:child_process';
import { existsSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import type { Writable } from 'node:stream';
import type { Device } from './line-buffer.js';

const RESPAWN_MS = 5000;

/** util-linux's logger reads each line's priority from its <N> prefix. Others, as BusyBox's, must be run once a line. */
const CARRIER = `
trap '' HUP USR1
"$0" --prio-prefix --size=8192 </dev/null && exec "$0" --prio-prefix --size=8192 "--tag=$1" "--priority=$2.info"
while IFS= read -r line; do
  case $line in '<3>'*) level=err ;; '<4>'*) level=warning ;; '<7>'*) level=debug ;; *) level=info ;; esac
  printf '%s\\n' "\${line#???}" | "$0" -t "$1" -p "$2.$level" || exit
done`;

/** Node has no Unix datagram sockets, so logger(1) carries the lines to syslog. Undefined where there is none. */
export function syslogDevice(facility: string, name: string, onFailure: (message: string) => void): Device | undefined {
  const folders = [...(process.env.PATH ?? '').split(delimiter).filter(Boolean), '/usr/bin'];
  const program = folders.map((folder) => join(folder, 'logger')).find((path) => existsSync(path));
  if (!program) return undefined;
  const args = ['-c', CARRIER, program, `${name}[${process.pid}]`, facility];

  let hasFailed = false;
  const fail = (cause: string): void => {
    if (!hasFailed)
      onFailure(`messages to syslog are being lost, as ${program} ${cause}; mend it, or log with -Lf FILE`);
    hasFailed = true;
  };
  let startedAt = 0;
  const start = (): ChildProcessByStdio<Writable, null, null> => {
    startedAt = performance.now();
    // Detached, so that Ctrl-C does not end it before our last lines. It ends when its input does.
    const started = spawn('/bin/sh', args, { stdio: ['pipe', 'ignore', 'ignore'], detached: true });
    started.on('error', (error) => fail(`could not be run (${error.message})`)).unref();
    started.on('exit', (status) => status && fail(`exited with status ${status}`));
    started.stdin?.on('error', () => {});
    return started;
  };
  let child = start();
  return {
    write(bytes) {
      if (!child.stdin?.writable && performance.now() - startedAt > RESPAWN_MS) child = start();
      if (!child.stdin?.writable) throw new Error('logger has ended');
      if (child.stdin.writableLength > 0) return 0;
      child.stdin.write(bytes);
      return bytes.length;
    },
    close: () => child.stdin?.end(),
  };
}
