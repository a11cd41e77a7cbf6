import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setImmediate } from 'node:timers/promises';
import { onTestFinished, vi } from 'vitest';
import { formatOid, parseOid } from '../../../protocol/oid.js';
import { errorStatusName } from '../../../protocol/snmp/error-status.js';
import { PduType } from '../../../protocol/snmp/pdu.js';
import { NULL, Type } from '../../../protocol/value.js';
import { ProblemList } from '../../../src/config/problems.js';
import { Daemon } from '../../../src/daemon/daemon.js';
import { readForHost } from '../../../src/daemon/settings/read.js';
import { access } from '../../../src/features/access/index.js';
import { events } from '../../../src/features/events/index.js';
import { schedules } from '../../../src/features/schedules/index.js';
import { freePort } from '../../support/ports.js';
import { scratchFolder } from '../../support/scratch.js';

const FEATURES = [access, events, schedules];

export const X = '.1.3.6.1.4.1.32473';
export const USERS = 'rwcommunity private\nrwuser internal\niquerySecName internal';

/** The index of a row, whose last part may be IMPLIED. */
export const indexOf = (owner: string, name: string, isImplied = true) =>
  [owner.length, ...Buffer.from(owner), ...(isImplied ? [] : [name.length]), ...Buffer.from(name)].join('.');

async function load(folder: string, text: string | Uint8Array, modules?: string) {
  const file = join(folder, 'a.conf');
  writeFileSync(file, text);
  const commandLine = [
    ['persistentDir', join(folder, 'state')],
    ['agentAddress', `udp:127.0.0.1:${await freePort()}`],
    ...(modules ? [['-I', modules]] : []),
  ].map(([name, rest]) => ({ name, rest, origin: { file: 'command line' } }));
  return readForHost(FEATURES, { files: [file], useDefaults: false, commandLine });
}

/** What `agentxd check` finds in these lines. */
export async function checked(text: string | Uint8Array, modules?: string) {
  const { config, problems } = await load(scratchFolder(), text, modules);
  const report = new ProblemList();
  for (const feature of [events, schedules]) await feature.check(config, report);
  const all = [...problems, ...report.list()].filter(({ origin }) => origin.file.endsWith('a.conf'));
  return { config, problems: all.map(({ severity, origin, message }) => `${severity} ${origin.line}: ${message}`) };
}

function toValue(plain) {
  if (typeof plain === 'number') return { type: Type.Integer, data: plain };
  if (Array.isArray(plain)) return { type: Type.OctetString, data: Buffer.from(plain) };
  if (typeof plain !== 'string') return plain;
  if (plain.startsWith('.')) return { type: Type.ObjectIdentifier, data: parseOid(plain) };
  return { type: Type.OctetString, data: Buffer.from(plain) };
}

function toPlain({ type, data }) {
  if (type === Type.NoSuchObject || type === Type.NoSuchInstance) return 'missing';
  if (type === Type.ObjectIdentifier) return formatOid(data);
  return data instanceof Uint8Array ? Buffer.from(data).toString('latin1') : data;
}

/** A daemon in this process and on a fake clock. It serves `values` below X: integers, SDK values, or functions. */
export async function clockedDaemon(
  text: string,
  values = {},
  { folder = scratchFolder(), now = undefined, isTrial = false } = {},
) {
  vi.useFakeTimers({ toFake: ['setTimeout', 'clearTimeout', 'Date', 'performance'], now });
  const log: string[] = [];
  const logger = Object.fromEntries(
    ['debug', 'info', 'warn', 'error'].map((level) => [level, (line) => log.push(line)]),
  );
  const { config } = await load(folder, text);
  const daemon = await Daemon.start(
    FEATURES,
    { ...config, daemon: { ...config.daemon, isTrial } },
    { log: logger },
    async () => {},
  );
  const { core } = daemon;
  let stopping;
  const stop = () => (stopping ??= daemon.stop().then(() => vi.useRealTimers()));
  onTestFinished(stop);

  const sets: [arcs: string, value: unknown, at: Date][] = [];
  const read = async (arcs: string) => {
    const value = typeof values[arcs] === 'function' ? await values[arcs]() : values[arcs];
    return typeof value === 'number' ? { type: 'Integer32', value } : value;
  };
  await core.runInline({
    name: 'values',
    setup(agent) {
      for (const root of [1, 2, 3]) {
        agent.subtree(`${X}.${root}`, {
          get: (oid, isWalk) => (isWalk ? undefined : read(oid.slice(X.length + 1))),
          async next(oid) {
            const arcs = Object.keys(values)
              .sort()
              .find((each) => each.startsWith(`${root}.`) && `${X}.${each}` > oid);
            return arcs && { oid: `${X}.${arcs}`, ...(await read(arcs)) };
          },
          set: ({ oid, value }) => sets.push([oid.slice(X.length + 1), value, new Date()]),
        });
      }
    },
  });
  const notifications: unknown[][] = [];
  core.events.on('notification', (_, [, ...varbinds]) =>
    notifications.push(varbinds.map(({ value }) => toPlain(value))),
  );

  const settle = async () => {
    for (let turn = 0; turn < 5; turn++) await setImmediate();
  };
  /** Lets time pass, and gives the values of the notifications since the last call. */
  const pass = async (seconds: number, stepSeconds = 1) => {
    for (let left = seconds; left > 0 || left === seconds; left -= stepSeconds) {
      await vi.advanceTimersByTimeAsync(Math.min(left, stepSeconds) * 1000);
      await settle();
    }
    return notifications.splice(0);
  };
  const request = (type, varbinds, community: string) => {
    const peer = { transport: 'udp', address: '127.0.0.1', port: 1 };
    const { securityName } = core.access.resolveCommunity(Buffer.from(community), peer) ?? {};
    const principal = securityName
      ? { securityModel: 2, securityName, securityLevel: 1 }
      : { securityModel: 3, securityName: community, securityLevel: 3 };
    const pdu = { type, requestId: Math.floor(Math.random() * 2 ** 31), errorStatus: 0, errorIndex: 0, varbinds };
    return core.responder.respond({ pdu, peer, principal, context: '', maxPduSize: 65_000 });
  };
  await daemon.whenReady();
  await settle();

  return {
    folder,
    log,
    sets,
    pass,
    stop,
    status: () => daemon.status(),
    reload: async (changed: string) =>
      daemon.reload({ ...(await load(folder, changed)).config, listen: config.listen }),
    get: async (oid: string) =>
      toPlain((await request(PduType.Get, [{ name: parseOid(oid), value: NULL }], 'private')).varbinds[0].value),
    /** As a community, or else as the user of that name. Gives the error status. */
    async set(assignments: Record<string, unknown>, who = 'private') {
      const varbinds = Object.entries(assignments).map(([oid, plain]) => ({
        name: parseOid(oid),
        value: toValue(plain),
      }));
      const { errorStatus } = await request(PduType.Set, varbinds, who);
      await settle();
      return errorStatusName(errorStatus);
    },
  };
}
