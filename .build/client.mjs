// Joins the modules of agentxd/client into a few. See "The build" in docs/architecture.md.
import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { rolldown } from 'rolldown';

export async function bundleClient(root) {
  // As deep as tsc's files, for the paths that start at import.meta.url.
  const dir = join(root, 'dist/lib/client');
  const build = await rolldown({
    cwd: root,
    input: join(root, 'dist/src/client/index.js'),
    platform: 'node',
    // agentxd/mib stays outside, as it finds the standard MIBs from where its files lie.
    plugins: [
      {
        name: 'mib',
        resolveId: (id) => (id === './mib/index.js' ? { id: '../../src/client/mib/index.js', external: true } : null),
      },
    ],
    makeAbsoluteExternalsRelative: false,
    experimental: { attachDebugInfo: 'none' },
    checks: { pluginTimings: false },
    onwarn: ({ message }) => {
      throw new Error(message);
    },
  });
  rmSync(dir, { recursive: true, force: true });
  await build.write({
    dir,
    format: 'esm',
    chunkFileNames: '[name].js',
    comments: { legal: true, annotation: false, jsdoc: false },
    minifyInternalExports: false,
    codeSplitting: { groups: [{ name: 'requests', tags: ['$initial'] }] },
  });
  await build.close();
}
