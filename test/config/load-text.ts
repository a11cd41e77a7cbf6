import { join } from 'node:path';
import { loadConfig } from '../../src/cli/configuration.js';
import { scratchFolder } from '../support/scratch.js';

/** Problems read "SEVERITY LINE: message". */
export async function loadText(text: string) {
  const file = join(scratchFolder({ 'a.conf': text }), 'a.conf');
  const { config, problems } = await loadConfig({ files: [file], useDefaults: false, commandLine: [] });
  return { config, problems: problems.map((it) => `${it.severity} ${it.origin.line}: ${it.message}`) };
}
