import { mkdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it, onTestFinished } from 'vitest';
import { spawnDaemon, startDaemon, type TestDaemon } from '../support/daemon.js';
import { lacksSnmpTools } from '../support/requirements.js';
import { scratchFolder } from '../support/scratch.js';

const VACM = '.1.3.6.1.6.3.16.1';
const SYS_NAME = '.1.3.6.1.2.1.1.5.0';
const access = `rwcommunity private 127.0.0.1
com2sec guest 127.0.0.1 public
view all included .1
access ready "" v2c noauth exact all none none`;

const text = (name: string) => [name.length, ...Buffer.from(name)].join('.');
const member = (column: number, name = 'guest') => `${VACM}.2.1.${column}.2.${text(name)}`;
const family = (column: number, view: string, subtree: string) =>
  `${VACM}.5.2.1.${column}.${text(view)}.${subtree.split('.').length}.${subtree}`;
const reads = async ({ snmp }: TestDaemon) =>
  /STRING|No Such Object|authorizationError/.exec(await snmp.value(SYS_NAME))?.[0];
const outcome = async (daemon: TestDaemon, ...args: (string | number)[]) => {
  const { stderr } = await daemon.writer.set(...args);
  return /Reason: \(?(\w+)/.exec(stderr)?.[1] ?? (stderr || 'ok');
};

async function snmpvacm(daemon: TestDaemon, command: string, ...flags: string[]) {
  const { stdout, stderr } = await daemon.writer.with(...flags).tool('snmpvacm')(...command.split(' '));
  expect(stdout + stderr).toMatch(/successfully/);
}

describe.skipIf(lacksSnmpTools())('SNMP-VIEW-BASED-ACM-MIB', () => {
  it('shows the configured rules, and no community', async () => {
    const { writer, log } = await startDaemon({
      access: `${access}\nview row excluded ifEntry.0.4 ff:a0\ngroup ready v2c guest`,
    });
    const { lines, stdout } = await writer.walk(VACM);
    expect(lines.map((line) => line.trim())).toEqual(
      expect.arrayContaining([
        `${VACM}.1.1.1.0 = ""`,
        `${member(3)} = STRING: "ready"`,
        `${member(4)} = INTEGER: 4`,
        `${VACM}.4.1.5.${text('ready')}.0.2.1 = STRING: "all"`,
        `${family(4, 'all', '1')} = INTEGER: 1`,
        `${family(3, 'row', '1.3.6.1.2.1.2.2.1.0.4')} = Hex-STRING: FF A0`,
        `${family(4, 'row', '1.3.6.1.2.1.2.2.1.0.4')} = INTEGER: 2`,
      ]),
    );
    for (const secret of ['public', 'private', text('public'), text('private')]) expect(stdout).not.toContain(secret);
    expect(log()).not.toContain('left out');
  });

  it('grants and withdraws access through snmpvacm', async () => {
    const daemon = await startDaemon({ access });
    await snmpvacm(daemon, 'createView v .1.3.6.1.2.1.1 ff');
    await snmpvacm(daemon, 'createAccess g 2 1 1 v none none');
    expect(await reads(daemon)).toBe('authorizationError');
    await snmpvacm(daemon, 'createSec2Group 2 guest g');
    expect(await reads(daemon)).toBe('STRING');
    await snmpvacm(daemon, 'createView v .1.3.6.1.2.1.1.9.0 fe:80', '-Ce');
    expect(await reads(daemon)).toBe('No Such Object');
    await snmpvacm(daemon, 'deleteView v .1.3.6.1.2.1.1.9.0');
    expect(await reads(daemon)).toBe('STRING');
    await snmpvacm(daemon, 'deleteAccess g 2 1');
    expect(await reads(daemon)).toBe('authorizationError');
    await snmpvacm(daemon, 'deleteSec2Group 2 guest');
    expect(await daemon.writer.value(member(3))).toMatch(/No Such Instance/);
  });

  it('counts a row only while it is active', async () => {
    const daemon = await startDaemon({ access });
    expect(await outcome(daemon, member(5), 'i', 4)).toBe('inconsistentValue');
    expect(await outcome(daemon, member(5), 'i', 5)).toBe('ok');
    expect(await daemon.writer.value(member(5))).toBe('INTEGER: 3');
    expect(await outcome(daemon, member(3), 's', 'ready')).toBe('ok');
    expect(await reads(daemon)).toBe('authorizationError');
    expect(await outcome(daemon, member(5), 'i', 1)).toBe('ok');
    expect(await reads(daemon)).toBe('STRING');
    expect(await outcome(daemon, member(5), 'i', 2)).toBe('ok');
    expect(await reads(daemon)).toBe('authorizationError');
  });

  it('refuses what RFC 2579 and the MIB forbid, and changes nothing', async () => {
    const daemon = await startDaemon({ access });
    const create = [member(3), 's', 'ready', member(5), 'i', 4];
    const before = (await daemon.writer.walk(VACM)).stdout;
    const lock = Number((await daemon.writer.value(`${VACM}.5.1.0`)).split(' ')[1]);
    for (const [expected, ...args] of [
      ['notWritable', family(4, 'all', '1'), 'i', 2],
      ['wrongValue', family(6, 'all', '1'), 'i', 6],
      ['wrongValue', family(5, 'all', '1'), 'i', 3],
      ['wrongValue', ...create, member(4), 'i', 4],
      ['wrongLength', ...create, family(6, 'v', '1'), 'i', 4, family(3, 'v', '1'), 'x', 'ff'.repeat(17)],
      ['inconsistentValue', ...create, `${VACM}.5.1.0`, 'i', lock ^ 1],
      ['noCreation', `${VACM}.5.2.1.6.${text('v')}.0`, 'i', 4],
      ['noCreation', `${VACM}.2.1.5.0.${text('guest')}`, 'i', 5],
      ['noCreation', `${VACM}.4.1.9.${text('g')}.0.2.4`, 'i', 4],
    ]) {
      expect(await outcome(daemon, ...args), args.join(' ')).toBe(expected);
    }
    expect((await daemon.writer.walk(VACM)).stdout).toBe(before);
  });

  it('keeps all rows over a reload, and the non-volatile ones over kill -9', async () => {
    const folder = scratchFolder();
    const first = await startDaemon({ access, folder });
    await snmpvacm(first, 'createSec2Group 2 guest g');
    await snmpvacm(first, 'createAccess g 2 1 1 v none none');
    await snmpvacm(first, 'createView v .1.9 80');
    const hidden = '1.3.6.1.2.1.1.5';
    expect(
      await outcome(
        first,
        family(4, 'v', hidden),
        'i',
        2,
        family(5, 'v', hidden),
        'i',
        2,
        family(6, 'v', hidden),
        'i',
        4,
      ),
    ).toBe('ok');
    expect(await first.reload()).toBe(true);
    expect(await reads(first)).toBe('No Such Object');
    first.child.kill('SIGKILL');
    await first.ended;

    const unlisted = await startDaemon({ access, folder, args: ['-I', '-vacm_vars'] });
    expect([await reads(unlisted), await outcome(unlisted, member(5), 'i', 6)]).toEqual(['STRING', 'notWritable']);
    await unlisted.stop();

    const second = await startDaemon({ access, folder });
    expect(await reads(second)).toBe('STRING');
    expect(await second.reload({ access: `${access}\ngroup other v2c guest` })).toBe(true);
    expect(await reads(second)).toBe('authorizationError');
    expect(await second.writer.value(member(3))).toBe('STRING: "other"');
  });

  it('takes a row back, on disk too, when another part of the Set fails', async () => {
    const plugin = `export default { name: 'failing', setup: (agent) => void agent.scalar(
      { oid: '.1.3.6.1.4.1.8072.9999.1', type: 'Integer32' }, { get: () => 0, set() { throw new Error('no'); } }) };`;
    const daemon = await startDaemon({ access, config: 'subagent failing $DIR/p.mjs', files: { 'p.mjs': plugin } });
    const failing = ['.1.3.6.1.4.1.8072.9999.1.0', 'i', 1];
    expect(await outcome(daemon, member(3), 's', 'ready', member(5), 'i', 4, ...failing)).toBe('commitFailed');
    expect(readFileSync(join(daemon.folder, 'state/state.json'), 'utf8')).not.toContain('guest');
    await snmpvacm(daemon, 'createView v .1.3 ff');
    expect(await reads(daemon)).toBe('authorizationError');
  });

  it('does not acknowledge a row that it cannot store', async () => {
    const daemon = await startDaemon({ access });
    rmSync(join(daemon.folder, 'state'), { recursive: true });
    writeFileSync(join(daemon.folder, 'state'), '');
    const create = [member(3), 's', 'ready', member(5), 'i', 4];
    expect(await outcome(daemon, ...create)).toBe('commitFailed');
    expect(await reads(daemon)).toBe('authorizationError');
    expect(await outcome(daemon, ...create, member(4), 'i', 2)).toBe('ok');
    expect(await reads(daemon)).toBe('STRING');
  });

  const storing = (families: object[]) => {
    const folder = scratchFolder();
    mkdirSync(join(folder, 'state'));
    writeFileSync(
      join(folder, 'state/state.json'),
      JSON.stringify({ format: 1, sections: { vacm: { groups: [], access: [], families } } }),
    );
    return folder;
  };
  const stored = { view: 'v', subtree: [1], mask: [], included: false, status: 'active' };

  it('does not start on stored rows that it cannot read', async () => {
    const daemon = await spawnDaemon({ access, folder: storing([{ ...stored, included: 'no' }]) });
    onTestFinished(daemon.dispose);
    expect(await daemon.ended).toBe(1);
    expect(daemon.log()).toMatch(/damaged \(in "vacm", included/);
  });

  it('refuses a row past the limit, and still lets one go', async () => {
    const daemon = await startDaemon({
      access,
      folder: storing(Array.from({ length: 10_000 }, (_, i) => ({ ...stored, subtree: [1, 3, i] }))),
    });
    expect(await outcome(daemon, family(6, 'w', '1'), 'i', 4)).toBe('resourceUnavailable');
    expect(await outcome(daemon, family(6, 'v', '1.3.7'), 'i', 6)).toBe('ok');
    expect(await outcome(daemon, family(6, 'w', '1'), 'i', 4)).toBe('ok');
  });
});
