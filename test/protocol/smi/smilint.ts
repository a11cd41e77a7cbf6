import { spawnSync } from 'node:child_process';
import { lacksProgram, lacksSharedMibs, sharedMibs } from '../../support/requirements.js';

export const lacksSmilint = () => lacksProgram('smilint', 'smitools') || lacksSharedMibs();

/** What libsmi says about these files, up to a level of severity. Each line has the name of the rule in braces. */
export function smilint(level: number, ...files: string[]) {
  const env = { ...process.env, SMIPATH: sharedMibs };
  const { stderr } = spawnSync('smilint', ['-c/dev/null', '-m', `-l${level}`, ...files], { encoding: 'utf8', env });
  return stderr
    .split('\n')
    .filter((line) => line && (!line.startsWith(sharedMibs) || files.some((file) => line.startsWith(file))));
}
