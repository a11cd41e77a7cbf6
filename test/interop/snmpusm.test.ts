import { mkdirSync, readFileSync, rmdirSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, describe, expect, it } from 'vitest';
import { startSharedDaemon, type TestDaemon } from '../support/daemon.js';
import { lacksSnmpTools } from '../support/requirements.js';
import { asUser, ping, WELCOME } from '../support/v3.js';

const TEMPLATES = [
  ['MD5', 'DES'],
  ['SHA', 'AES'],
  ['SHA', 'AES-256'],
  ['MD5', 'AES-192'],
  ['MD5', 'AES-256-C'],
  ['SHA-224', 'AES-256'],
  ['SHA-256', 'AES-192-C'],
  ['SHA-512', 'AES-256'],
];
const Column = {
  name: 3,
  cloneFrom: 4,
  auth: 5,
  authKey: 6,
  ownAuthKey: 7,
  priv: 8,
  ownPrivKey: 10,
  public: 11,
  storage: 12,
  status: 13,
};
const cell = (column: number, user: string) =>
  `.1.3.6.1.6.3.15.1.2.2.1.${column}.5.128.0.0.1.2.${user.length}.${Buffer.from(user).join('.')}`;
const [NO_AUTH, MD5, NO_PRIV] = ['.1.3.6.1.6.3.10.1.1.1', '.1.3.6.1.6.3.10.1.1.2', '.1.3.6.1.6.3.10.1.2.1'];
const DES = '.1.3.6.1.6.3.10.1.2.2';
const create = (name: string, template: string) =>
  [cell(Column.cloneFrom, name), 'o', cell(Column.name, template)].concat(cell(Column.status, name), 'i', '4');
const KEY_CHANGE = 'ab'.repeat(64);

const FAILING = '.1.3.6.1.4.1.8072.9999.1';
const PLUGIN = `export default { name: 'failing', setup: (agent) => void agent.scalar(
  { oid: '${FAILING}', type: 'Integer32' }, { get: () => 0, set() { throw new Error('no'); } }) };`;

describe.skipIf(lacksSnmpTools())('usmUserTable', () => {
  let daemon: TestDaemon;
  let admin: TestDaemon['snmp'];
  beforeAll(async () => {
    daemon = await startSharedDaemon({
      files: { 'failing.mjs': PLUGIN },
      config: [
        'subagent failing $DIR/failing.mjs',
        'exactEngineID 0x8000000102',
        'createUser admin SHA-256 admin-secret AES',
        ...TEMPLATES.map(([auth, priv]) => `createUser ${auth}/${priv} ${auth} template-secret ${priv}`),
        ...TEMPLATES.map(([auth, priv]) => `rwuser new-${auth}/${priv}`),
        ...['admin', 'slow', 'self', 'plain', 'early', 'unsaved'].map((name) => `rwuser ${name}`),
      ].join('\n'),
    });
    admin = asUser(daemon, 'admin', 'admin-secret');
    return daemon.dispose;
  });
  async function snmpusm(tools: TestDaemon['snmp'], ...args: string[]) {
    const { stdout, stderr } = await tools.tool('snmpusm')(...args);
    expect(stdout + stderr).toMatch(/success/i);
  }
  const setResult = async (tools: TestDaemon['snmp'], ...args: (string | number)[]) => {
    const { code, stderr } = await tools.set(...args);
    return code === 0 ? 'noError' : (/Reason: (\w+)/.exec(stderr)?.[1] ?? stderr);
  };

  it.each(TEMPLATES)('clones a %s and %s user, changes its passphrase and deletes it', async (auth, priv) => {
    const name = `new-${auth}/${priv}`;
    const withPassphrase = (passphrase: string) => asUser(daemon, name, passphrase, auth, priv);
    await snmpusm(admin, 'create', name, `${auth}/${priv}`);
    await snmpusm(withPassphrase('template-secret'), 'passwd', 'template-secret', 'its-own-secret');
    expect(await ping(withPassphrase('its-own-secret').with('-t', '3'))).toBe(WELCOME);
    expect(await ping(withPassphrase('template-secret'))).toMatch(/Authentication failure/);
    await snmpusm(admin, 'delete', name);
    expect(await ping(withPassphrase('its-own-secret'))).toMatch(/Unknown user name/);
  });

  it('lets a user in only while it is cloned and active', async () => {
    const slow = asUser(daemon, 'slow', 'admin-secret');
    await snmpusm(admin, 'create', 'slow');
    expect(await admin.value(cell(Column.status, 'slow'))).toBe('INTEGER: 3');
    expect(await setResult(admin, cell(Column.status, 'slow'), 'i', 1)).toBe('inconsistentValue');
    expect(await setResult(admin, cell(Column.authKey, 'slow'), 'x', KEY_CHANGE)).toBe('inconsistentName');
    expect(await ping(slow.with('-l', 'noAuthNoPriv'))).toMatch(/Unknown user name/);
    await snmpusm(admin, 'cloneFrom', 'slow', 'admin');
    expect(await ping(slow)).toBe(WELCOME);
    await snmpusm(admin, 'cloneFrom', 'slow', 'MD5/DES');
    await snmpusm(admin, 'deactivate', 'slow');
    expect(await ping(slow)).toMatch(/Unknown user name/);
    expect((await admin.tool('snmpusm')('create', 'copy', 'slow')).stderr).toMatch(/inconsistentName/);
    await snmpusm(admin, 'activate', 'slow');
    expect(await ping(slow)).toBe(WELCOME);
  });

  it('lets only the user itself set its own keys', async () => {
    await snmpusm(admin, 'create', 'self', 'admin');
    const self = asUser(daemon, 'self', 'admin-secret');
    for (const tools of [admin, daemon.writer]) {
      expect(await setResult(tools, cell(Column.ownAuthKey, 'self'), 'x', KEY_CHANGE)).toBe('noAccess');
      expect(await setResult(tools, cell(Column.ownPrivKey, 'self'), 'x', KEY_CHANGE.slice(64))).toBe('noAccess');
    }
    expect(await setResult(self, cell(Column.ownAuthKey, 'self'), 'x', KEY_CHANGE)).toBe('noError');
    expect(await ping(self)).toMatch(/Authentication failure/);
  });

  it('switches protocols off, privacy first, and never on', async () => {
    await snmpusm(admin, 'create', 'plain', 'admin');
    const [auth, priv] = [cell(Column.auth, 'plain'), cell(Column.priv, 'plain')];
    expect(await setResult(admin, auth, 'o', MD5)).toBe('inconsistentValue');
    expect(await setResult(admin, auth, 'o', '.1.3.6.1.4')).toBe('inconsistentValue');
    expect(await setResult(admin, auth, 'o', NO_AUTH)).toBe('inconsistentValue');
    expect(await setResult(admin, priv, 'o', NO_PRIV)).toBe('noError');
    expect(await ping(asUser(daemon, 'plain', 'admin-secret'))).toMatch(/Unsupported security level/);
    expect(await ping(asUser(daemon, 'plain', 'admin-secret').with('-l', 'authNoPriv'))).toBe(WELCOME);
    expect(await setResult(admin, auth, 'o', NO_AUTH)).toBe('noError');
    expect(await admin.value(auth)).toBe(`OID: ${NO_AUTH}`);
  });

  it('lets a new row name known protocols, which cloning replaces', async () => {
    const [auth, priv] = [cell(Column.auth, 'early'), cell(Column.priv, 'early')];
    const createWith = (...args: string[]) => setResult(admin, cell(Column.status, 'early'), 'i', 5, ...args);
    expect(await createWith(auth, 'o', DES)).toBe('wrongValue');
    expect(await createWith(auth, 'o', MD5, priv, 'o', MD5)).toBe('wrongValue');
    expect(await setResult(admin, ...create('early', 'admin'), auth, 'o', DES)).toBe('wrongValue');
    expect(await createWith(priv, 'o', DES)).toBe('inconsistentValue');
    expect(await createWith(auth, 'o', MD5, priv, 'o', DES)).toBe('noError');
    expect(await setResult(admin, cell(Column.status, 'early'), 'i', 1)).toBe('inconsistentValue');
    await snmpusm(admin, 'cloneFrom', 'early', 'admin');
    expect(await ping(asUser(daemon, 'early', 'admin-secret'))).toBe(WELCOME);
  });

  it.each([
    ['wrongLength', cell(Column.authKey, 'admin'), 'x', 'abcd'],
    ['wrongLength', cell(Column.public, 'admin'), 's', 'x'.repeat(33)],
    ['wrongValue', cell(Column.storage, 'admin'), 'i', 4],
    ['inconsistentValue', cell(Column.storage, 'admin'), 'i', 2],
    ['inconsistentValue', cell(Column.status, 'admin'), 'i', 4],
    ['inconsistentValue', cell(Column.status, 'uncloned'), 'i', 4],
    ['noCreation', cell(Column.status, 'x'.repeat(33)), 'i', 5],
    ['notWritable', cell(Column.name, 'admin'), 's', 'other'],
  ])('answers %s to a Set of %s', async (error, ...varbind) => {
    expect(await setResult(admin, ...varbind)).toBe(error);
  });

  it('walks in order, and shows no key', async () => {
    const { lines, code } = await admin.bulkWalk('.1.3.6.1.6.3.15.1.2.2');
    expect(code).toBe(0);
    expect(lines).toEqual((await admin.walk('.1.3.6.1.6.3.15.1.2.2')).lines);
    expect(lines).toContain(`${cell(Column.name, 'SHA-512/AES-256')} = STRING: "SHA-512/AES-256"`);
    expect(lines).toContain(`${cell(Column.cloneFrom, 'admin')} = OID: .0.0`);
    expect(lines).toContain(`${cell(Column.authKey, 'admin')} = ""`);
  });

  it('keeps a volatile user and every passphrase off the disk', async () => {
    const volatile = [cell(Column.storage, 'fleeting'), 'i', 2];
    expect(await setResult(admin, ...create('fleeting', 'admin'), ...volatile)).toBe('noError');
    expect(await admin.value(cell(Column.storage, 'fleeting'))).toBe('INTEGER: 2');
    expect(readFileSync(join(daemon.folder, 'state/state.json'), 'utf8')).not.toMatch(/fleeting|secret/);
  });

  it('fails a Set that cannot be stored, and changes nothing', async () => {
    const obstacle = join(daemon.folder, 'state/state.json.new');
    mkdirSync(obstacle);
    const { stderr } = await admin.tool('snmpusm')('create', 'unsaved', 'admin');
    rmdirSync(obstacle);
    expect(stderr).toMatch(/commitFailed/);
    expect(await ping(asUser(daemon, 'unsaved', 'admin-secret'))).toMatch(/Unknown user name/);
    await daemon.waitForLog(/cannot write .*state\.json/);
  });

  it('takes a new user back when another part of its Set fails', async () => {
    await snmpusm(admin, 'create', 'doomed', 'admin');
    const destroy = [cell(Column.status, 'doomed'), 'i', 6];
    const result = await setResult(admin, ...create('first', 'admin'), ...destroy, `${FAILING}.0`, 'i', 1);
    expect(result).toBe('commitFailed');
    expect(await admin.value(cell(Column.status, 'first'))).toMatch(/No Such Instance/);
    expect(await admin.value(cell(Column.status, 'doomed'))).toBe('INTEGER: 1');
    expect(readFileSync(join(daemon.folder, 'state/state.json'), 'utf8').match(/first|doomed/g)).toEqual(['doomed']);
  });

  it('applies the rows of a Set as if at once', async () => {
    await snmpusm(admin, 'create', 'parent', 'admin');
    expect(await setResult(admin, cell(Column.status, 'parent'), 'i', 6, ...create('heir', 'parent'))).toBe('noError');
    expect(await admin.value(cell(Column.status, 'heir'))).toBe('INTEGER: 1');
  });
});
