import { fileURLToPath } from 'node:url';
import { defineConfig } from 'vitest/config';

/** These tests fetch Node and Debian's packages, so `npm test` leaves them to `npm run test:packages`. */
export default defineConfig({
  test: {
    root: fileURLToPath(new URL('..', import.meta.url)),
    include: ['test/packages/*.suite.ts'],
    globalSetup: ['test/packages/prepare.ts'],
    testTimeout: 600_000,
    maxWorkers: 2,
    expect: { requireAssertions: true, poll: { timeout: 30_000, interval: 25 } },
  },
});
