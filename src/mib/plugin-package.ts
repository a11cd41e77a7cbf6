/** A plugin runs from any folder. Its test, and an editor that is to know its types, need a package around it. */
import { existsSync, mkdirSync, readFileSync, rmSync, symlinkSync, lstatSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';

export const TEST_COMMAND = 'node --import jiti/register --test index.test.ts';

export const PACKAGE_JSON = `${JSON.stringify({ private: true, type: 'module', scripts: { test: TEST_COMMAND } }, null, 2)}\n`;

const COMPILER_OPTIONS = {
  target: 'es2023',
  module: 'nodenext',
  types: ['node'],
  strict: true,
  noEmit: true,
  skipLibCheck: true,
};

export const TSCONFIG_JSON = `${JSON.stringify({ compilerOptions: COMPILER_OPTIONS }, null, 2)}\n`;

export const isInTypeScriptProject = (folder: string): boolean =>
  findUpwards(resolve(folder), 'tsconfig.json') !== undefined;

/** The nearest one, in this folder or above. */
function findUpwards(folder: string, name: string): string | undefined {
  if (existsSync(join(folder, name))) return join(folder, name);
  return dirname(folder) === folder ? undefined : findUpwards(dirname(folder), name);
}

export function isInEsmPackage(folder: string): boolean {
  const manifest = findUpwards(resolve(folder), 'package.json');
  return manifest !== undefined && /"type"\s*:\s*"module"/.test(readFileSync(manifest, 'utf8'));
}

/** Links the packages that the folder lacks to this installation's, which needs no network. Returns the new links. */
export function linkPackages(folder: string): string[] {
  const installation = dirname(findUpwards(dirname(fileURLToPath(import.meta.url)), 'package.json')!);
  return ['agentxd', 'jiti', '@types/node'].flatMap((name) => {
    const installed = join('node_modules', name);
    const target = name === 'agentxd' ? installation : findUpwards(installation, installed);
    if (!target || findUpwards(resolve(folder), installed)) return [];
    const link = join(folder, installed);
    // One that points to an installation that has moved
    if (lstatSync(link, { throwIfNoEntry: false })?.isSymbolicLink()) rmSync(link);
    mkdirSync(dirname(link), { recursive: true });
    symlinkSync(target, link);
    return [link];
  });
}
