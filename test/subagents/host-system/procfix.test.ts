import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { startDaemon } from '../../support/daemon.js';
import { lacksSnmpTools } from '../../support/requirements.js';

const FIX = '.1.3.6.1.4.1.2021.2.1.102';
/** Leaves a service behind, which prints once it is told to. */
const START_SERVICE = `#!/bin/sh
cd "$(dirname "$0")"
printf '%s|' "$@" >> runs
(until [ -e go ] || [ ! -e runs ]; do sleep 0.05; done; echo serving && touch alive) &`;

describe.skipIf(lacksSnmpTools())('procfix', () => {
  it('runs for a Set of 1 that succeeds, and what it starts outlives the timeout', async () => {
    const config = `scriptTimeout 2\nproc a\nprocfix a $DIR/start "x y" $HOME;\nproc b\nprocfix b /bin/sleep 1000
      proc c\nprocfix c /bin/false\nproc d`;
    const daemon = await startDaemon({ hostMibs: true, config, files: { start: START_SERVICE } });
    const { writer, folder } = daemon;
    expect((await writer.set(`${FIX}.1`, 'i', 0)).code).toBe(0);
    expect((await writer.set(`${FIX}.1`, 'i', 1, `${FIX}.2`, 'i', 7)).stderr).toContain('wrongValue');
    expect((await writer.set(`${FIX}.9`, 'i', 1)).stderr).toContain('noCreation');
    expect((await daemon.snmp.set(`${FIX}.1`, 'i', 1)).stderr).toContain('noAccess');

    expect((await writer.set(...[1, 2, 3, 4].flatMap((row) => [`${FIX}.${row}`, 'i', 1]))).code).toBe(0);
    for (const line of [
      /procfix a: done/,
      /procfix b: timed out/,
      /procfix c: failed with exit code 1/,
      /"proc d", which has no procfix/,
    ]) {
      await daemon.waitForLog(line);
    }
    expect(readFileSync(join(folder, 'runs'), 'utf8')).toBe('x y|$HOME;|');
    expect(await daemon.snmp.value(`${FIX}.1`)).toBe('INTEGER: 0');
    writeFileSync(join(folder, 'go'), '');
    await expect.poll(() => existsSync(join(folder, 'alive'))).toBe(true);
  });
});
