import { nsNotifyRestart, nsNotifyShutdown } from '../../../mibs/net-snmp-agent-mib.js';
import { authenticationFailure, coldStart } from '../../../mibs/snmpv2-mib.js';
import { type Oid, parseOid } from '../../../protocol/oid.js';
import { trapOidVarbind, uptimeVarbind } from '../../../protocol/snmp/notification.js';
import { SNMP_TRAP_ENTERPRISE } from '../../../protocol/snmp/v1-trap.js';
import { Type, type Varbind } from '../../../protocol/value.js';
import { authenTrapsMib } from '../../../subagents/engine/notification-mib/authen-traps.js';
import { notificationMib } from '../../../subagents/engine/notification-mib/index.js';
import { targetMib } from '../../../subagents/engine/target-mib/index.js';
import type { Core } from '../../daemon/core.js';
import type { Part, StatusRow } from '../../daemon/feature.js';
import { isModuleOn } from '../../daemon/settings/modules.js';
import { RepeatFilter } from '../../log/repeat-filter.js';
import { storedChoice } from '../../state/shape.js';
import { formatAddress } from '../../transport/address.js';
import type { Config } from './config.js';
import { Originator } from './originator.js';
import type { Sink } from './sink.js';
import { takeOverAuthenTraps, takeOverTargets } from './takeover.js';
import { Targets } from './targets.js';
import { TokenBucket } from './token-bucket.js';
import { decodeTransportAddress, isSettableDomain } from './transport-address.js';

/** A stranger causes these at will, and must not turn the agent into a flood. */
const FAILURE_BURST = 10;
const FAILURES_PER_SECOND = 1;
const NET_SNMP_NOTIFICATIONS: Oid = [1, 3, 6, 1, 4, 1, 8072, 4];

export async function notifyPart(core: Core, initial: Config): Promise<Part<Config>> {
  const { access, counters, localEngine, store, snmpdFile } = core;
  if (snmpdFile) {
    takeOverTargets(snmpdFile, store);
    store.seed('authenticationTraps', takeOverAuthenTraps(snmpdFile) ?? false);
  }
  const targets = new Targets(store);
  const originator = new Originator(targets, access, { localEngine, counters, problems: new RepeatFilter(core.log) });
  const stored = store.section('authenticationTraps', (value) => storedChoice(value, 'it', [true, false]));
  const failures = new TokenBucket(FAILURE_BURST, FAILURES_PER_SECOND);
  let config = initial;
  let hasStarted = false;

  originator.speaks = (version) => !core.engine.disabledVersions.includes(version);
  const send = (context: string, varbinds: readonly Varbind[]): void => {
    if (originator.send(context, varbinds)) core.events.emit('notified', context, varbinds);
  };
  const reportsFailures = (): boolean => config.notify.authenticationTraps ?? stored.value ?? false;
  /** With snmpTrapEnterprise.0 as snmpd gives it, since receivers tell agents apart by it. */
  const announce = ({ oid }: { oid: string }, enterprise = core.objectId): void =>
    send('', [
      uptimeVarbind(core.services.uptime()),
      trapOidVarbind(parseOid(oid)),
      { name: SNMP_TRAP_ENTERPRISE, value: { type: Type.ObjectIdentifier, data: enterprise } },
    ]);

  core.events.on('notification', send);
  core.events.on('authenticationFailure', () => {
    if (reportsFailures() && failures.take()) announce(authenticationFailure);
  });
  await serveTables(core, initial, targets);
  if (isModuleOn(initial.modules, 'snmp_mib')) {
    const isConfigured = (): boolean => config.notify.authenticationTraps !== undefined;
    await core.runInline(authenTrapsMib({ isOn: reportsFailures, isConfigured, store: stored.save }));
  }

  return {
    prepare: (next) => () => {
      config = next;
      originator.configure(next.notify, next.daemon.isTrial);
      if (hasStarted) announce(nsNotifyRestart, NET_SNMP_NOTIFICATIONS);
    },
    started() {
      hasStarted = true;
      announce(coldStart);
    },
    status: () => ({ notifications: originator.sinks.map(toStatusRow) }),
    stop() {
      if (hasStarted) announce(nsNotifyShutdown, NET_SNMP_NOTIFICATIONS);
      return originator.stop();
    },
  };
}

async function serveTables(core: Core, { modules }: Config, { targetRows, notifyRows }: Targets): Promise<void> {
  if (isModuleOn(modules, 'snmpTargetAddrEntry')) {
    await core.runInline(
      targetMib({
        addresses: targetRows.table('addresses'),
        params: targetRows.table('params'),
        unknownContexts: () => core.counters.snmpUnknownContexts,
        isDomain: isSettableDomain,
        isAddress: (domain, octets) => decodeTransportAddress(domain, octets) !== undefined,
      }),
      () => targetRows.persist(),
    );
  }
  if (isModuleOn(modules, 'snmpNotifyTable')) {
    await core.runInline(
      notificationMib({
        selectors: notifyRows.table('selectors'),
        profiles: notifyRows.table('profiles'),
        filters: notifyRows.table('filters'),
      }),
      () => notifyRows.persist(),
    );
  }
}

function toStatusRow({ plan: { name, type, route }, counts, outbox, lastProblem }: Sink): StatusRow {
  return { name, address: formatAddress(route.address), type, queued: outbox.size, ...counts, lastProblem };
}
