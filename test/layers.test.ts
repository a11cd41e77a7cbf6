import { join } from 'node:path';
import { expect, test } from 'vitest';
import { run } from './support/process.js';
import { projectRoot } from './support/requirements.js';
import { scratchFolder } from './support/scratch.js';

const TABLE = '## Layers\n| `src/features/*/` | |\n| `src/left/`, `src/right/` | |\n| `src/util/` | |\n';

test.each([
  [
    'up',
    { 'src/util/a.ts': "import type { B } from '../left/b.js';", 'src/left/b.ts': '' },
    /left\/ is not below src\/util/,
  ],
  [
    'sideways',
    { 'src/right/a.ts': "await import('../left/b.js');", 'src/left/b.ts': '' },
    /left\/ is not below src\/right/,
  ],
  [
    'to another feature',
    { 'src/features/a/a.ts': "import {\n  b,\n} from '../b/b.js';", 'src/features/b/b.ts': '' },
    /b\/ is not below/,
  ],
  [
    'round',
    { 'src/util/a.ts': "import type { B } from './b.js';", 'src/util/b.ts': "export * from './a.js';" },
    /a circle/,
  ],
  ['from outside the layers', { 'src/new/a.ts': '' }, /in no layer/],
])('the check fails on an import that goes %s', async (_, files, message) => {
  const folder = scratchFolder({ 'docs/architecture.md': TABLE, ...files });
  const { code, stderr } = await run(process.execPath, [join(projectRoot, '.ci/check-layers.mjs'), folder]);
  expect([code, stderr]).toEqual([1, expect.stringMatching(message)]);
});
