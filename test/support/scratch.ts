import { execFile } from 'node:child_process';
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { promisify } from 'node:util';
import { onTestFinished } from 'vitest';
import { projectRoot } from './requirements.js';

/** A folder with these files, removed when the test ends. */
export function scratchFolder(files: Record<string, string | Uint8Array> = {}) {
  const folder = mkdtempSync(join(tmpdir(), 'agentxd-'));
  onTestFinished(() => rmSync(folder, { recursive: true, force: true }));
  for (const [name, content] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), content);
  }
  return folder;
}

/** The quoted URL of a built module, for a script that runs in a process of its own. */
export const built = (path: string) => JSON.stringify(pathToFileURL(join(projectRoot, 'dist', path)).href);

export const nodeScript = (source: string) => [process.execPath, '--input-type=module', '-e', source];

export const runCommand = ([program, ...args]: string[], options = {}) => promisify(execFile)(program, args, options);
