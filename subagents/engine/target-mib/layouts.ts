import { SetError } from 'agentxd';
import * as mib from '../../../mibs/snmp-target-mib.js';
import type { Layout } from '../rule-table.js';

export interface TargetAddress {
  readonly name: string;
  readonly domain?: string;
  /** In hexadecimal. */
  readonly address?: string;
  /** In hundredths of a second. */
  readonly timeout: number;
  readonly retries: number;
  readonly tags: string;
  readonly params?: string;
}

export interface Params {
  readonly name: string;
  readonly version?: number;
  readonly securityModel?: number;
  readonly securityName?: string;
  readonly level?: 1 | 2 | 3;
}

/** What the engine can send to. */
export interface Transports {
  isDomain(domain: string): boolean;
  isAddress(domain: string, octets: Uint8Array): boolean;
}

/** RFC 3413 §4.1.1, SnmpTagList: no tag is empty. */
const STRAY_DELIMITER = /^[ \t\r\n]|[ \t\r\n]{2}|[ \t\r\n]$/;

export function addressLayout(transports: Transports): Layout<typeof mib.snmpTargetAddrTable, TargetAddress> {
  return {
    table: mib.snmpTargetAddrTable,
    statusColumn: 'snmpTargetAddrRowStatus',
    storageColumn: 'snmpTargetAddrStorageType',
    fixedWhileActive: ['snmpTargetAddrTDomain', 'snmpTargetAddrTAddress'],
    toRow: (rule) => ({
      snmpTargetAddrName: rule.name,
      snmpTargetAddrTDomain: rule.domain,
      snmpTargetAddrTAddress: rule.address === undefined ? undefined : Buffer.from(rule.address, 'hex'),
      snmpTargetAddrTimeout: rule.timeout,
      snmpTargetAddrRetryCount: rule.retries,
      snmpTargetAddrTagList: rule.tags,
      snmpTargetAddrParams: rule.params,
    }),
    toRule(row) {
      const { snmpTargetAddrTDomain: domain, snmpTargetAddrTAddress: octets, snmpTargetAddrTagList: tags = '' } = row;
      if (domain && !transports.isDomain(domain)) throw new SetError('wrongValue', { column: 'snmpTargetAddrTDomain' });
      if (STRAY_DELIMITER.test(tags)) throw new SetError('wrongValue', { column: 'snmpTargetAddrTagList' });
      if (row.snmpTargetAddrRowStatus === 'active' && !transports.isAddress(domain!, octets!)) {
        throw new SetError('inconsistentValue');
      }
      return {
        name: row.snmpTargetAddrName,
        domain,
        address: octets && Buffer.from(octets).toString('hex'),
        timeout: row.snmpTargetAddrTimeout!,
        retries: row.snmpTargetAddrRetryCount!,
        tags,
        params: row.snmpTargetAddrParams,
      };
    },
  };
}

const LEVELS = mib.snmpTargetParamsTable.columns.snmpTargetParamsSecurityLevel.enums;
const USM = 3;
/** The security model that each message processing model works with (RFC 3411 §5). */
const SECURITY_MODELS = new Map([
  [0, 1],
  [1, 2],
  [3, USM],
]);

export const PARAMS: Layout<typeof mib.snmpTargetParamsTable, Params> = {
  table: mib.snmpTargetParamsTable,
  statusColumn: 'snmpTargetParamsRowStatus',
  storageColumn: 'snmpTargetParamsStorageType',
  fixedWhileActive: [
    'snmpTargetParamsMPModel',
    'snmpTargetParamsSecurityModel',
    'snmpTargetParamsSecurityName',
    'snmpTargetParamsSecurityLevel',
  ],
  toRow: (rule) => ({
    snmpTargetParamsName: rule.name,
    snmpTargetParamsMPModel: rule.version,
    snmpTargetParamsSecurityModel: rule.securityModel,
    snmpTargetParamsSecurityName: rule.securityName,
    snmpTargetParamsSecurityLevel: rule.level,
  }),
  toRule(row) {
    const { snmpTargetParamsMPModel: version, snmpTargetParamsSecurityModel: securityModel } = row;
    const level = row.snmpTargetParamsSecurityLevel && LEVELS[row.snmpTargetParamsSecurityLevel];
    if (!SECURITY_MODELS.has(version ?? 0)) throw new SetError('wrongValue', { column: 'snmpTargetParamsMPModel' });
    if ((securityModel ?? USM) > USM)
      throw new SetError('inconsistentValue', { column: 'snmpTargetParamsSecurityModel' });
    // A community cannot give the protection that a higher level would be granted its view for.
    const isCoherent = SECURITY_MODELS.get(version!) === securityModel && (securityModel === USM || level === 1);
    if (row.snmpTargetParamsRowStatus === 'active' && !isCoherent) throw new SetError('inconsistentValue');
    return {
      name: row.snmpTargetParamsName,
      version,
      securityModel,
      securityName: row.snmpTargetParamsSecurityName,
      level,
    };
  },
};
