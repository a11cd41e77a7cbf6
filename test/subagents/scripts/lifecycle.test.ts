import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { startDaemon } from '../../support/daemon.js';
import { lacksSnmpTools } from '../../support/requirements.js';
import { scratchFolder } from '../../support/scratch.js';
import { childrenOf, EXTEND, firstLine, helper, isRunning, noted, outcomeOf, PASS, sh, until } from './fixture.js';

const files = {
  // It outlives the end of its input, ignores TERM and has a child.
  stubborn: `${helper('printf "%s\\n" $oid string "$1 $$"').replace('echo $$', () => 'trap "" TERM; sleep 600 & echo $$ $!')}wait\n`,
  setter: sh(`[ $1 = -s ] && echo >>set.runs && ${until('kept.open')}`),
  gated: sh(`echo $$ >>$1.runs; ${until('$1.open')}; echo $1 $$`),
};
const pidsOf = (daemon: { folder: string }) => noted(daemon, 'pids').flatMap((line) => line.split(' '));

describe.skipIf(lacksSnmpTools())('scripts through a reload and a stop', () => {
  it('counts no entries before the first script, and after the last', async () => {
    const daemon = await startDaemon();
    const entries = () => daemon.snmp.value(`${EXTEND}.1.0`);
    expect(await entries()).toBe('INTEGER: 0');
    await daemon.reload({ config: 'extend a /bin/true' });
    await expect.poll(entries).toBe('INTEGER: 1');
    await daemon.reload({ config: '' });
    await expect.poll(entries).toBe('INTEGER: 0');
  });

  it('keeps what is unchanged, answers what is under way, and ends the rest', async () => {
    const kept = `extend -cacheTime 600 kept $DIR/gated kept\npass_persist ${PASS}.1 $DIR/stubborn kept\n`;
    const daemon = await startDaemon({
      files: { ...files, 'new.open': '' },
      config: `${kept}extend changed $DIR/gated old
        pass_persist ${PASS}.2 $DIR/stubborn old
        pass_persist ${PASS}.3 $DIR/stubborn removed
        pass ${PASS}.4 $DIR/setter`,
    });
    const { snmp } = daemon;
    const helperBefore = await snmp.value(`${PASS}.1.0`);
    await snmp.get(`${PASS}.2.0`, `${PASS}.3.0`);
    const doomed = pidsOf(daemon).slice(2);
    const waiting = ['kept', 'changed'].map((name) => snmp.value(firstLine(name)));
    const set = daemon.writer.set(`${PASS}.4.0`, 'i', 1);
    await expect.poll(() => ['kept', 'old', 'set'].flatMap((name) => noted(daemon, `${name}.runs`))).toHaveLength(3);

    await daemon.reload({
      config: `pass_persist ${PASS}.2 $DIR/stubborn new
        pass ${PASS}.4 /bin/true
        extend changed $DIR/gated new
        ${kept}`,
    });
    expect(await waiting[1]).toMatch(/"new \d+"/);
    writeFileSync(join(daemon.folder, 'kept.open'), '');
    expect(await waiting[0]).toBe(`STRING: "kept ${noted(daemon, 'kept.runs')[0]}"`);
    expect(outcomeOf(await set)).toBe('ok');
    expect(await snmp.value(`${PASS}.1.0`)).toBe(helperBefore);
    expect(await snmp.value(`${PASS}.2.0`)).toMatch(/"new \d+"/);
    expect(await snmp.value(`${PASS}.3.0`)).toMatch(/^No Such Object/);
    expect(doomed).toHaveLength(4);
    await expect.poll(() => [...doomed, ...noted(daemon, 'old.runs')].filter(isRunning)).toEqual([]);

    await daemon.reload({ config: kept });
    expect(await snmp.value(firstLine('kept'))).toBe(await waiting[0]);
    await daemon.reload({ config: '' });
    await expect.poll(() => childrenOf(daemon.pid)).toEqual([]);
  });

  it.each(['SIGTERM', 'SIGKILL'] as const)('leaves nothing running after %s', async (signal) => {
    const daemon = await startDaemon({
      files,
      config: `extend -refresh 60 a $DIR/gated a\npass_persist ${PASS} $DIR/stubborn`,
    });
    await daemon.snmp.get(`${PASS}.0`);
    const running = () => [...pidsOf(daemon), ...noted(daemon, 'a.runs')].filter(isRunning);
    await expect.poll(running).toHaveLength(3);
    await daemon.stop(signal);
    await expect.poll(running).toEqual([]);
  });

  it('leaves nothing running when its thread crashes, and comes back', async () => {
    const crash = `const { existsSync, rmSync } = require('node:fs');
      const { isMainThread, workerData } = require('node:worker_threads');
      const trigger = process.env.SNMP_PERSISTENT_DIR + '/../crash';
      if (!isMainThread && workerData?.includes('/subagents/scripts/'))
        setInterval(() => { if (existsSync(trigger)) { rmSync(trigger); throw new Error('a bug'); } }, 25);`;
    const daemon = await startDaemon({
      files,
      config: `pass_persist ${PASS} $DIR/stubborn`,
      env: { NODE_OPTIONS: `--require ${join(scratchFolder({ 'crash.cjs': crash }), 'crash.cjs')}` },
    });
    await daemon.snmp.get(`${PASS}.0`);
    const before = pidsOf(daemon);
    expect(before.filter(isRunning)).toHaveLength(2);
    writeFileSync(join(daemon.folder, 'crash'), '');
    await daemon.waitForLog(/the scripts thread failed/);
    await expect.poll(() => before.filter(isRunning)).toEqual([]);
    await expect.poll(() => daemon.snmp.value(`${PASS}.0`)).toMatch(/^STRING/);
  });
});
