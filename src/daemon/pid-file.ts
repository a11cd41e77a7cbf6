import { type ChildProcessWithoutNullStreams, spawn } from 'node:child_process';
import { readFile, rename, rm, writeFile } from 'node:fs/promises';
import { resolve } from 'node:path';
import { errorMessage, UserError } from '../util/errors.js';

/** Takes no text from the daemon: a first line says to write the file, and a second one to remove it. */
const KEEPER = `
trap '' HUP INT TERM
read -r _ || exit
umask 022; set -C
echo "$1" >"$2.$1" || exit
mv -fT -- "$2.$1" "$2" || { rm -f -- "$2.$1"; exit; }
echo
read -r _ && read -r pid <"$2" && [ "$pid" = "$1" ] && rm -f -- "$2"`;

/** Whoever sees the file sees it whole. */
export class PidFile {
  private readonly path: string;
  private keeper: { readonly shell: ChildProcessWithoutNullStreams; readonly ended: Promise<unknown> } | undefined;
  private isWritten = false;

  constructor(path: string) {
    this.path = resolve(path);
  }

  /** Call it before giving up root. A small shell keeps that right, in case the file is in a folder such as /run. */
  keepAccess(): void {
    const args = ['-c', KEEPER, 'agentxd-pid-file', String(process.pid), this.path];
    const shell = spawn('/bin/sh', args, { detached: true, env: { PATH: '/usr/bin:/bin' } });
    shell.stdin.on('error', () => {});
    this.keeper = { shell, ended: new Promise((done) => shell.on('error', done).on('close', done)) };
  }

  async write(): Promise<void> {
    try {
      await this.writeDirectly();
      await this.dismissKeeper();
    } catch (error) {
      if (!(await this.writeThroughKeeper()))
        throw new UserError(`cannot write the pid file ${this.path} (${errorMessage(error)}); name another with -p`);
    }
    this.isWritten = true;
  }

  /** A file that another daemon has taken over is left to it. */
  async remove(): Promise<void> {
    if (!this.isWritten) return;
    if (this.keeper) return this.dismissKeeper('\n');
    if ((await readFile(this.path, 'utf8').catch(() => '')) === `${process.pid}\n`)
      await rm(this.path, { force: true });
  }

  private async writeDirectly(): Promise<void> {
    const draft = `${this.path}.${process.pid}`;
    await rm(draft, { force: true });
    await writeFile(draft, `${process.pid}\n`, { flag: 'wx', mode: 0o644 });
    await rename(draft, this.path).finally(() => rm(draft, { force: true }));
  }

  private async writeThroughKeeper(): Promise<boolean> {
    if (!this.keeper) return false;
    const { shell, ended } = this.keeper;
    shell.stdin.write('\n');
    const confirmed = new Promise<boolean>((done) => shell.stdout.once('data', () => done(true)));
    return Promise.race([confirmed, ended.then(() => false)]);
  }

  private async dismissKeeper(lastWord = ''): Promise<void> {
    this.keeper?.shell.stdin.end(lastWord);
    await this.keeper?.ended;
    this.keeper = undefined;
  }
}
