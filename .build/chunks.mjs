// Turns the sources into chunks for runtime/load.js.
import { join, relative } from 'node:path';
import { rolldown } from 'rolldown';
import { fitChunk, fitSource } from './rewrite.mjs';

const LARGE_MODULE = 50_000;

/** A library or a large table of data gets a chunk of its own, so that it is not loaded along with its user. */
function ownChunk(id, graph) {
  const library = /.*node_modules\/((?:@[^/]+\/)?[^/]+)/.exec(id)?.[1];
  return library ?? (graph.getModuleInfo(id)?.code?.length > LARGE_MODULE ? id.replace(/\W/g, '-') : null);
}

/** Gives the chunks, and the name of the one of each entry by the entry's path in dist. */
export async function makeChunks(root, programs) {
  const builtPath = (file) => relative(root, file).replace(/\.ts$/, '.js');
  const plugin = {
    name: 'agentxd',
    transform: {
      filter: { id: /\.ts$/, code: 'import.meta' },
      handler(source, id) {
        const addEntry = (file) => this.emitFile({ type: 'chunk', id: file, preserveSignature: 'allow-extension' });
        return { code: fitSource(source, id, builtPath, addEntry), map: null };
      },
    },
    renderChunk: (code) => ({ code: fitChunk(code), map: null }),
  };
  // A name says what the chunk holds, and stays when the code changes.
  const fileName = ({ facadeModuleId, moduleIds }) =>
    builtPath(facadeModuleId ?? moduleIds.at(-1))
      .replace(/^.*node_modules\/@?|^.*\0|\.\w+$/g, '')
      .replace(/[^\w-]+/g, '.') + '.js';
  const build = await rolldown({
    cwd: root,
    input: programs.map((path) => join(root, path.replace(/\.js$/, '.ts'))),
    platform: 'node',
    external: ['jiti'],
    resolve: {
      alias: {
        'agentxd/testing': join(root, 'src/master/inline/testing.ts'),
        agentxd: join(root, 'src/sdk/index.ts'),
      },
    },
    plugins: [plugin],
    preserveEntrySignatures: 'allow-extension',
    experimental: { attachDebugInfo: 'none' },
    checks: { pluginTimings: false },
    onwarn: ({ code, message }) => {
      if (code !== 'INEFFECTIVE_DYNAMIC_IMPORT') throw new Error(message);
    },
  });
  const { output } = await build.generate({
    dir: join(root, 'dist/bundle/chunks'),
    format: 'cjs',
    exports: 'named',
    strict: true,
    entryFileNames: fileName,
    chunkFileNames: fileName,
    postBanner: '(function (exports, require, module, requireLater, $mport, __dist) {',
    postFooter: '})',
    comments: { legal: true, annotation: false, jsdoc: false },
    minify: false,
    codeSplitting: { groups: [{ name: ownChunk, includeDependenciesRecursively: false }] },
    minifyInternalExports: false,
    sourcemap: 'hidden',
    sourcemapExcludeSources: true,
    sourcemapPathTransform: (path) => relative(root, join(root, 'dist/bundle/chunks', path)),
  });
  await build.close();
  return {
    chunks: output.filter((file) => file.type === 'chunk'),
    entries: new Map(
      output.filter((file) => file.isEntry).map((file) => [builtPath(file.facadeModuleId), file.fileName]),
    ),
  };
}
