/** Puts the output of `mib gen` on disk without ever replacing what the author wrote. */
import { existsSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import type { Mib } from '../../protocol/smi/mib.js';
import { errorCode, errorMessage, UserError } from '../util/errors.js';
import { decodeText } from '../util/text.js';
import { definitionsFile, GENERATED_MARK, generateDefinitions } from './generate-definitions.js';
import { generatePlugin, generateTest, isServable } from './generate-plugin.js';
import { isInEsmPackage, isInTypeScriptProject, linkPackages, PACKAGE_JSON, TSCONFIG_JSON } from './plugin-package.js';
import type { Selection } from './select.js';

export interface Outcome {
  readonly path: string;
  readonly action: 'wrote' | 'kept' | 'linked';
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
    outcomes.push(plugin);
    // These belong to the generated plugin, and an author who deleted them meant it.
    if (plugin.action === 'wrote') {
      outcomes.push(writeOnce(join(folder, 'index.test.ts'), generateTest(mib, served)));
      if (!isInEsmPackage(folder)) outcomes.push(writeOnce(join(folder, 'package.json'), PACKAGE_JSON));
      if (!isInTypeScriptProject(folder)) outcomes.push(writeOnce(join(folder, 'tsconfig.json'), TSCONFIG_JSON));
    }
    return [...outcomes, ...linkPackages(folder).map((path): Outcome => ({ path, action: 'linked' }))];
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
