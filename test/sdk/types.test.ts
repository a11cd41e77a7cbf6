import { join } from 'node:path';
import { expect, test } from 'vitest';
import { run } from '../support/process.js';
import { projectRoot } from '../support/requirements.js';

test('a wrong column, type or label is a compile error, and right ones compile', async () => {
  const flags = '--ignoreConfig --noEmit --strict --skipLibCheck --module nodenext --target es2023 --types node'.split(
    ' ',
  );
  const result = await run(
    join(projectRoot, 'node_modules/.bin/tsc'),
    [...flags, 'test/sdk/compile-errors.ts', 'test/client/compile-errors.ts'],
    {
      cwd: projectRoot,
    },
  );
  expect(result).toMatchObject({ code: 0, stdout: '' });
});
