import { Version } from '../../../protocol/snmp/message.js';
import { MAX_TIMEOUT_MS, type Security, securityModelOf, type SessionSettings } from '../../client/settings.js';
import { FamilyView } from '../../master/access/family-view.js';
import type { Principal } from '../../master/access/rules.js';
import { ManagedRows, type ManagedTable, type Tables } from '../../state/managed-rows.js';
import type { StateStore } from '../../state/store.js';
import { groupBy } from '../../util/collections.js';
import type { NotifyConfig, SinkConfig } from './directives/section.js';
import type { AddressRule, NotifyRules, ParamsRule, SelectorRule, TargetRules } from './rules.js';
import { NOTIFY_TABLES, TARGET_TABLES } from './stored-rules.js';
import { decodeTransportAddress, encodeTransportAddress } from './transport-address.js';

/** One destination of notifications. */
export interface Target {
  readonly name: string;
  readonly type: 'trap' | 'inform';
  readonly route: Omit<SessionSettings, 'security'>;
  readonly principal: Principal;
  /** A sink in the configuration, or a target of snmpd's, has its own. For the others it follows from the principal. */
  readonly security: Security | undefined;
  readonly filter: FamilyView | undefined;
}

/** The five tables of RFC 3413, with the configured sinks as permanent rows, and the targets that they add up to. */
export class Targets {
  readonly targetRows: ManagedRows<TargetRules>;
  readonly notifyRows: ManagedRows<NotifyRules>;
  private sinks = new Map<string, SinkConfig>();
  private configured = toRules({ sinks: [], filters: [] });
  private cached: readonly Target[] | undefined;

  constructor(store: StateStore) {
    const hooks = { configured: () => this.configured, apply: () => void (this.cached = undefined) };
    this.targetRows = new ManagedRows<TargetRules>({ ...TARGET_TABLES, ...hooks }, store);
    this.notifyRows = new ManagedRows<NotifyRules>({ ...NOTIFY_TABLES, ...hooks }, store);
  }

  configure(config: NotifyConfig): void {
    this.sinks = new Map(config.sinks.map((sink) => [sink.name, sink]));
    this.configured = toRules(config);
    this.cached = undefined;
  }

  /** The same array until something changes. */
  get current(): readonly Target[] {
    return (this.cached ??= this.select());
  }

  /** RFC 3413 §5. An address gets a notification once as a trap and once as an inform, however many rows choose it. */
  private select(): Target[] {
    const selectors = groupBy(active(this.notifyRows.table('selectors')), ({ tag }) => tag);
    const params = new Map(active(this.targetRows.table('params')).map((rule) => [rule.name, rule]));
    const filters = this.filtersByParams();
    return active(this.targetRows.table('addresses')).flatMap((rule) => {
      const sink = this.sinks.get(rule.name);
      const given = params.get(rule.params!);
      const route = sink ? routeOfSink(sink) : routeOfRule(rule);
      if (!given || !route) return [];
      const principal = principalOf(given);
      const chosenBy = (rule.tags.match(/[^ \t\r\n]+/g) ?? [])
        .flatMap((tag) => selectors.get(tag) ?? [])
        // Sinks that share a tag keep the types that their own lines give.
        .filter(({ name }) => !sink || name === sink.name || !this.sinks.has(name));
      const types = new Set(chosenBy.map(({ type }) => (given.version === Version.v1 ? 'trap' : type)));
      const common = { name: rule.name, route, principal, security: sink?.settings.security ?? securityOf(given) };
      return Array.from(types, (type): Target => ({ ...common, type, filter: filters.get(given.name) }));
    });
  }

  /** RFC 3413 §6. A profile without rows filters nothing. */
  private filtersByParams(): Map<string, FamilyView | undefined> {
    const families = groupBy(active(this.notifyRows.table('filters')), ({ view }) => view);
    const views = new Map(Array.from(families, ([profile, own]) => [profile, new FamilyView(own)]));
    return new Map(
      active(this.notifyRows.table('profiles')).map(({ params, profile }) => [params, views.get(profile!)]),
    );
  }
}

function active<Rule>(table: ManagedTable<Rule>): Rule[] {
  return table.rows().filter(({ status }) => status === 'active');
}

function routeOfSink({ settings: { address, source, timeoutMs, retries, tls } }: SinkConfig): Target['route'] {
  return { address, source, timeoutMs, retries, tls };
}

function routeOfRule({ domain = '', address: hex = '', timeout, retries }: AddressRule): Target['route'] | undefined {
  const address = decodeTransportAddress(domain, Buffer.from(hex, 'hex'));
  return address && { address, retries, timeoutMs: Math.min(Math.max(timeout, 1) * 10, MAX_TIMEOUT_MS) };
}

function principalOf({ securityModel, securityName, level }: ParamsRule): Principal {
  return { securityModel, securityName, securityLevel: level } as Principal;
}

function securityOf({ isFromSnmpd, version, securityName = '', level = 1 }: ParamsRule): Security | undefined {
  if (!isFromSnmpd) return undefined;
  const name = Buffer.from(securityName);
  if (version === Version.v3) return { version, userName: name, level, credentials: {}, context: '' };
  return { version: version === Version.v1 ? Version.v1 : Version.v2c, community: name };
}

function toRules({
  sinks,
  filters,
  rows,
}: Pick<NotifyConfig, 'sinks' | 'filters' | 'rows'>): Tables<TargetRules & NotifyRules> {
  return {
    addresses: [...sinks.map(toAddressRule), ...(rows?.addresses ?? [])],
    params: [...sinks.map(toParamsRule), ...(rows?.params ?? [])],
    selectors: [...sinks.map(({ name, tag, type }): SelectorRule => ({ name, tag, type })), ...(rows?.selectors ?? [])],
    profiles: [
      ...sinks.flatMap(({ name, profile }) => (profile === undefined ? [] : { params: name, profile })),
      ...(rows?.profiles ?? []),
    ],
    filters: [...filters, ...(rows?.filters ?? [])],
  };
}

function toAddressRule({ name, tag, settings }: SinkConfig): AddressRule {
  const { domain, octets } = encodeTransportAddress(settings.address);
  const timing = { timeout: Math.ceil(settings.timeoutMs / 10), retries: Math.min(settings.retries, 255) };
  return { name, domain, address: octets.toString('hex'), ...timing, tags: tag, params: name };
}

/** The sink's name stands in for a community, which is a secret. */
function toParamsRule({ name, settings: { security } }: SinkConfig): ParamsRule {
  const { version } = security;
  return security.version === Version.v3
    ? {
        name,
        version,
        securityModel: securityModelOf(security),
        securityName: Buffer.from(security.userName).toString() || name,
        level: security.level,
      }
    : { name, version, securityModel: version + 1, securityName: name, level: 1 };
}
