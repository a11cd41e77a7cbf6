import { existsSync, readFileSync, statSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join, resolve } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { errorCode, UserError } from '../../util/errors.js';
import type { Subagent } from '../agent.js';
import { isSubagent } from '../define.js';
import * as sdk from '../index.js';
import { missingPluginFile } from './missing-file.js';

/** Loads a .ts or .js file, a folder with an index, or a package. `agentxd` need not be installed beside it. */
export async function loadPlugin(path: string, folder: string): Promise<Subagent> {
  return subagentOf(await importModule(path, folder), path);
}

export async function importModule(path: string, folder: string): Promise<Module> {
  const file = resolve(folder, path);
  const exists = existsSync(file);
  if (missingPluginFile(path, folder)) {
    throw new UserError(`cannot read ${file}; check the path, and that the plugin's user may read it`);
  }
  return (exists && (await importNatively(file))) || (await importTranspiled(exists ? file : path, folder));
}

export function subagentOf(loaded: Module, path: string): Subagent {
  // A CommonJS build of an ES module has its default export one level down.
  const subagent = [loaded.default, (loaded.default as Module | undefined)?.default, loaded].find(isSubagent);
  if (!subagent)
    throw new UserError(`${path} exports no subagent; write "export default defineSubagent({ name, setup })"`);
  return subagent;
}

/** The plugin's own files, as far as they are known: natively loaded ES modules leave no trace. */
export function loadedFiles(): string[] {
  return Object.keys(createRequire(import.meta.url).cache).filter((file) => !file.includes('/node_modules/'));
}

interface Module {
  readonly default?: unknown;
}

/** Spares JavaScript the transpiler. The errors that it lets pass arise before any of the plugin's code has run. */
async function importNatively(file: string): Promise<Module | undefined> {
  if (!/\.m?js$/.test(file) || requiresSdk(file)) return undefined;
  try {
    return (await import(pathToFileURL(file).href)) as Module;
  } catch (error) {
    const unresolved = ['ERR_MODULE_NOT_FOUND', 'MODULE_NOT_FOUND', 'ERR_UNKNOWN_FILE_EXTENSION'].includes(
      errorCode(error) ?? '',
    );
    if (unresolved || error instanceof SyntaxError) return undefined;
    throw error;
  }
}

async function importTranspiled(specifier: string, folder: string): Promise<Module> {
  const { createJiti } = await import('jiti');
  // A cache in a shared temporary folder would let other users plant code.
  const jiti = createJiti(join(folder, 'plugin.js'), {
    fsCache: false,
    interopDefault: true,
    virtualModules: { agentxd: sdk },
  });
  const file = jiti.esmResolve(specifier, { try: true });
  if (!file)
    throw new UserError(
      `there is no file or package "${specifier}" from ${folder}; check the path, or npm install it there`,
    );
  const filename = fileURLToPath(file);
  if (!requiresSdk(filename)) return jiti.import<Module>(file);
  return jiti.evalModule(readFileSync(filename, 'utf8'), { filename, async: true, forceTranspile: true }) as Module;
}

/** Tried natively, such a file would run as far as that `require`, and then again from its start. */
function requiresSdk(file: string): boolean {
  return statSync(file).isFile() && /\brequire\(\s*['"]agentxd['"]/.test(readFileSync(file, 'utf8'));
}
