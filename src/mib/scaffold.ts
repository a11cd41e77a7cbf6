/** Puts the output of `mib gen` on disk without ever replacing what the author wrote. */
import { existsSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import type { Mib } from '../../protocol/smi/mib.js';
import { errorCode, errorMessage, UserError } from '../util/errors.js';
import { decodeText } from '../util/text.js';
import { definitionsFile, GENERATED_MARK, generateDefinitions } from './generate-definitions.js';
import { generatePlugin, generateTest, isServable } from './generate-plugin.js';
import type { Selection } from './select.js';

export const TEST_COMMAND = 'node --import jiti/register --test';

export interface Outcome {
  readonly path: string;
  readonly action: 'wrote' | 'kept';
}

export function scaffold(mib: Mib, { name, modules, nodes }: Selection, folder: string): Outcome[] {
  // Always of whole modules, so that a later run for another node takes nothing away.
  const definitions = modules.map((module): [string, string] => [
    join(folder, `${definitionsFile(module.name)}.ts`),
    generateDefinitions(module.nodes, { describe: true }),
  ]);
  try {
    for (const [path] of definitions) refuseIfAuthors(path);
    mkdirSync(folder, { recursive: true });
    for (const [path, content] of definitions) writeFileSync(path, content);
    const outcomes = definitions.map(([path]): Outcome => ({ path, action: 'wrote' }));

    const served = nodes.filter(isServable);
    const plugin = writeOnce(join(folder, 'index.ts'), generatePlugin(mib, served, name));
    // The test and the package describe the generated plugin, and an author who deleted them meant it.
    if (plugin.action === 'kept') return [...outcomes, plugin];
    outcomes.push(plugin, writeOnce(join(folder, 'index.test.ts'), generateTest(mib, served)));
    if (!packageFolder(resolve(folder))) outcomes.push(writeOnce(join(folder, 'package.json'), generatePackage()));
    return outcomes;
  } catch (error) {
    if (!errorCode(error)) throw error;
    throw new UserError(`cannot write to ${folder}: ${errorMessage(error)}`);
  }
}

function refuseIfAuthors(path: string): void {
  const text = existsSync(path) ? decodeText(readFileSync(path)) : '';
  if (text && !text.includes(GENERATED_MARK)) {
    throw new UserError(`${path} is in the way, and was not generated; move it, or choose another folder with -o`);
  }
}

function writeOnce(path: string, content: string): Outcome {
  try {
    writeFileSync(path, content, { flag: 'wx' });
    return { path, action: 'wrote' };
  } catch (error) {
    if (errorCode(error) === 'EEXIST') return { path, action: 'kept' };
    throw error;
  }
}

/** The nearest folder at or above this one that holds a package.json. */
function packageFolder(folder: string): string | undefined {
  if (existsSync(join(folder, 'package.json'))) return folder;
  return dirname(folder) === folder ? undefined : packageFolder(dirname(folder));
}

/** A plugin runs without this. It gives the editor the SDK's types, and the test its runner. */
function generatePackage(): string {
  const installation = packageFolder(dirname(fileURLToPath(import.meta.url)))!;
  const own = JSON.parse(readFileSync(join(installation, 'package.json'), 'utf8')) as Record<
    string,
    Record<string, string>
  >;
  const devDependencies = {
    '@types/node': own.devDependencies?.['@types/node'],
    agentxd: `file:${installation}`,
    jiti: own.dependencies?.jiti,
  };
  const scripts = { test: `${TEST_COMMAND} index.test.ts` };
  return `${JSON.stringify({ private: true, type: 'module', scripts, devDependencies }, null, 2)}\n`;
}
