import { appendFileSync, writeFileSync } from 'node:fs';
import { describe, expect, it, onTestFinished } from 'vitest';
import { startDaemon } from '../support/daemon.js';
import { startSnmpd } from '../support/net-snmp-daemons.js';
import { lacksProgram, lacksSnmpTools } from '../support/requirements.js';
import { scratchFolder } from '../support/scratch.js';

const LOG_MATCH = '.1.3.6.1.4.1.2021.16';
const ENTRY = `${LOG_MATCH}.2.1`;

async function start(config: string, folder?: string) {
  const daemon = await startDaemon({ hostMibs: true, config, folder });
  await expect.poll(() => daemon.snmp.value(`${ENTRY}.1.1`), { timeout: 20_000 }).toBe('INTEGER: 1');
  return { ...daemon, column: async (id: number) => (await daemon.snmp.with('-Oqv').walk(`${ENTRY}.${id}`)).lines };
}

describe.skipIf(lacksSnmpTools())('logmatch', () => {
  it.skipIf(lacksProgram('snmpd', 'snmpd'))('agrees with snmpd', async () => {
    const folder = scratchFolder({ log: 'error 1\nerr 2 err 3\ncafé # "x"\nfine\nerror 4' });
    const patterns = ['err(or)? [0-9]+', 'a(b', 'é # "x"', '[error]', '^[[:alpha:]]+.[0-9]', 'fine.'];
    const lines = patterns.map((pattern, at) => `logmatch n${at} ${folder}/log 300 ${pattern}`);
    const config = [...lines, `logmatch none ${folder}/none-%Y 0 x`].join('\n');
    const [daemon, snmpd] = await Promise.all([start(config), startSnmpd(`rocommunity public 127.0.0.1\n${config}`)]);
    onTestFinished(snmpd.dispose);
    const walk = async ({ snmp }: any) =>
      (await snmp.walk(LOG_MATCH)).lines.filter((line: string) => !line.startsWith(`${ENTRY}.101.2 `));
    for (const change of [
      () => {},
      () => appendFileSync(`${folder}/log`, '\nerr 5\n'),
      () => writeFileSync(`${folder}/log`, 'err 6\n'),
    ]) {
      change();
      expect(await walk(daemon)).toEqual(await walk(snmpd));
    }
    expect((await daemon.column(5))[0]).toBe('5');
    expect(daemon.log()).toMatch(/conf:7: .*a \( is never closed/);
  });

  it('keeps its counts through a reload and a restart, and loses only the row of a runaway', async () => {
    const folder = scratchFolder({ log: `error\n${'a'.repeat(60)}\n` });
    const good = 'logmatch good $DIR/log 1 error';
    const first = await start(good, folder);
    expect([await first.column(9), await first.column(9)]).toEqual([['1'], ['0']]);
    await first.reload({ config: `logmatch slow $DIR/log 1 (a+)+\\1b\n${good}` });
    await first.waitForLog(/logmatch slow .*stopped counting/);
    appendFileSync(`${folder}/log`, 'error\n');
    expect([await first.column(100), await first.column(5)]).toEqual([
      ['1', '0'],
      ['0', '2'],
    ]);
    await first.stop();
    appendFileSync(`${folder}/log`, 'error\n');
    const second = await start(good, folder);
    expect([await second.column(5), await second.column(9)]).toEqual([['3'], ['1']]);
  });
});
