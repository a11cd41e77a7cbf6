import { createRequire } from 'node:module';
import { fileURLToPath } from 'node:url';

/**
 * `require` reads a few hundred modules a third faster than `import`, which sends each file to the thread pool. None of
 * them may have a top-level await.
 */
export async function loadQuickly<Module>(url: URL): Promise<Module> {
  return process.features.require_module ? createRequire(url)(fileURLToPath(url)) : import(url.href);
}
