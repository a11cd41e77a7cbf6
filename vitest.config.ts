import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { defineConfig } from 'vitest/config';

const source = (path: string): string => fileURLToPath(new URL(path, import.meta.url));

/** Whether the file, or a file of the tests that it imports, needs the build or another program. */
function startsProcess(file: string): boolean {
  const text = readFileSync(file, 'utf8');
  const imported = [...text.matchAll(/from '(\.[^']+)\.js'/g)].map(([, path]) => join(dirname(file), `${path}.ts`));
  const isOfTests = (path: string): boolean => path.startsWith(source('test/')) && existsSync(path);
  return /'node:child_process'|\/dist\//.test(text) || imported.filter(isOfTests).some(startsProcess);
}

const quickTests = (): string[] =>
  (readdirSync(source('test'), { recursive: true }) as string[])
    .map((path) => `test/${path}`)
    .filter((path) => path.endsWith('.test.ts') && !startsProcess(source(path)));

export default defineConfig(({ mode }) => ({
  resolve: {
    alias: [
      { find: /^agentxd$/, replacement: source('src/sdk/index.ts') },
      { find: /^agentxd\/testing$/, replacement: source('src/master/inline/testing.ts') },
    ],
  },
  test: {
    include: mode === 'quick' ? quickTests() : ['test/**/*.test.ts'],
    isolate: mode !== 'quick',
    setupFiles: ['test/support/setup.ts'],
    testTimeout: 60_000,
    hookTimeout: 60_000,
    maxWorkers: 2,
    expect: { requireAssertions: true, poll: { timeout: 30_000, interval: 25 } },
  },
}));
