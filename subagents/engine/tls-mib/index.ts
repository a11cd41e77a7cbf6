import { defineSubagent, type Subagent } from 'agentxd';
import * as tls from '../../../mibs/snmp-tls-tm-mib.js';
import * as tsm from '../../../mibs/snmp-tsm-mib.js';

const SESSION_COUNTERS = [
  tls.snmpTlstmSessionOpens,
  tls.snmpTlstmSessionClientCloses,
  tls.snmpTlstmSessionOpenErrors,
  tls.snmpTlstmSessionAccepts,
  tls.snmpTlstmSessionServerCloses,
  tls.snmpTlstmSessionNoSessions,
  tls.snmpTlstmSessionInvalidClientCertificates,
  tls.snmpTlstmSessionUnknownServerCertificate,
  tls.snmpTlstmSessionInvalidServerCertificates,
];

const MAP_TYPES = {
  name: tls.snmpTlstmCertSpecified,
  rfc822: tls.snmpTlstmCertSANRFC822Name,
  dns: tls.snmpTlstmCertSANDNSName,
  ip: tls.snmpTlstmCertSANIpAddress,
  any: tls.snmpTlstmCertSANAny,
  cn: tls.snmpTlstmCertCommonName,
};

interface Stamped<Row> {
  readonly rows: readonly Row[];
  /** sysUpTime */
  readonly changedAt: number;
}

interface MappingRow {
  readonly priority: number;
  readonly fingerprint: Uint8Array;
  readonly name?: string;
  readonly from?: keyof typeof MAP_TYPES;
}

interface TargetRow {
  readonly name: string;
  readonly fingerprint: Uint8Array;
  readonly hostname: string;
}

export interface TlsTables {
  readonly mappings: Stamped<MappingRow>;
  readonly params: Stamped<TargetRow>;
  readonly addresses: Stamped<TargetRow>;
}

/** SNMP-TLS-TM-MIB (RFC 6353 §7). Its rows are the configuration's, and cannot be changed over SNMP. */
export function tlsTransportMib(
  counters: Readonly<Record<(typeof SESSION_COUNTERS)[number]['name'], number>>,
  tables: () => TlsTables,
): Subagent {
  return defineSubagent({
    name: 'tls-tm-mib',
    setup(agent) {
      for (const counter of SESSION_COUNTERS) agent.scalar(counter, { get: () => counters[counter.name] });
      // A reply goes back on the connection that its request holds, so there is no cache to go wrong.
      agent.scalar(tls.snmpTlstmSessionInvalidCaches, { get: () => 0 });
      for (const [key, count, lastChanged] of [
        ['mappings', tls.snmpTlstmCertToTSNCount, tls.snmpTlstmCertToTSNTableLastChanged],
        ['params', tls.snmpTlstmParamsCount, tls.snmpTlstmParamsTableLastChanged],
        ['addresses', tls.snmpTlstmAddrCount, tls.snmpTlstmAddrTableLastChanged],
      ] as const) {
        agent.scalar(count, { get: () => tables()[key].rows.length });
        agent.scalar(lastChanged, { get: () => tables()[key].changedAt });
      }
      agent.table(tls.snmpTlstmCertToTSNTable, {
        cacheMs: 0,
        rows: () =>
          tables().mappings.rows.map(({ priority, fingerprint, name = '', from = 'name' }) => ({
            snmpTlstmCertToTSNID: priority,
            snmpTlstmCertToTSNFingerprint: fingerprint,
            snmpTlstmCertToTSNMapType: MAP_TYPES[from],
            snmpTlstmCertToTSNData: Buffer.from(name),
            snmpTlstmCertToTSNStorageType: 'readOnly' as const,
            snmpTlstmCertToTSNRowStatus: 'active' as const,
          })),
      });
      agent.table(tls.snmpTlstmParamsTable, {
        cacheMs: 0,
        rows: () =>
          tables().params.rows.map(({ name, fingerprint }) => ({
            snmpTargetParamsName: name,
            snmpTlstmParamsClientFingerprint: fingerprint,
            snmpTlstmParamsStorageType: 'readOnly' as const,
            snmpTlstmParamsRowStatus: 'active' as const,
          })),
      });
      agent.table(tls.snmpTlstmAddrTable, {
        cacheMs: 0,
        rows: () =>
          tables().addresses.rows.map(({ name, fingerprint, hostname }) => ({
            snmpTargetAddrName: name,
            snmpTlstmAddrServerFingerprint: fingerprint,
            snmpTlstmAddrServerIdentity: hostname,
            snmpTlstmAddrStorageType: 'readOnly' as const,
            snmpTlstmAddrRowStatus: 'active' as const,
          })),
      });
    },
  });
}

/** SNMP-TSM-MIB (RFC 5591 §7) */
export function tsmMib(counters: { readonly snmpTsmInvalidCaches: number }, usesPrefix: () => boolean): Subagent {
  return defineSubagent({
    name: 'tsm-mib',
    setup(agent) {
      agent.scalar(tsm.snmpTsmInvalidCaches, { get: () => counters.snmpTsmInvalidCaches });
      // The one transport suits every level and has a prefix, and no outgoing name chooses a transport.
      for (const counter of [
        tsm.snmpTsmInadequateSecurityLevels,
        tsm.snmpTsmUnknownPrefixes,
        tsm.snmpTsmInvalidPrefixes,
      ])
        agent.scalar(counter, { get: () => 0 });
      agent.scalar(tsm.snmpTsmConfigurationUsePrefix, { get: usesPrefix });
    },
  });
}
