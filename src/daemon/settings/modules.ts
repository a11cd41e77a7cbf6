import { type Directive, type Report, type Section, SILENT } from '../../config/section.js';
import { closestWord } from '../../util/closest-word.js';
import { UserError } from '../../util/errors.js';

/** What Debian's snmpd calls its modules, and on the last line those that only we have. */
const SNMPD_MODULES = `at cpu cpu_linux disk_hw diskio dlmod dot3StatsTable errormib extend file hrSWInstalledTable
  hrSWRunPerfTable hrSWRunTable hr_device hr_disk hr_network hr_other hr_partition hr_print hr_proc hr_system
  hrh_filesys hrh_storage hw_fsys hw_mem hw_sensors icmp ifTable ifXTable inetCidrRouteTable inetNetToMediaTable
  interface ip ipAddressPrefixTable ipAddressTable ipCidrRouteTable ipDefaultRouterTable ipIfStatsTable
  ipSystemStatsTable ip_scalars ipv6 ipv6ScopeZoneIndexTable iquery lmsensorsMib loadave logmatch memory mta_sendmail
  mteEvent mteEventConf mteEventNotificationTable mteEventSetTable mteEventTable mteObjects mteObjectsConf
  mteObjectsTable mteScalars mteTrigger mteTriggerBooleanTable mteTriggerConf mteTriggerDeltaTable
  mteTriggerExistenceTable mteTriggerTable mteTriggerThresholdTable notification_log nsCache nsDebug nsLogging
  nsModuleTable nsTransactionTable nsVacmAccessTable override pass pass_persist proc proxy schedConf schedCore
  schedTable setSerialNo smux snmpEngine snmpMPDStats snmpNotifyFilterProfileTable snmpNotifyFilterProfileTable_data
  snmpNotifyFilterTable snmpNotifyFilterTable_data_storage snmpNotifyTable snmpNotifyTable_data snmpTargetAddrEntry
  snmpTargetAddrEntry_data snmpTargetParamsEntry snmpTargetParamsEntry_data snmp_mib swinst swrun sysORTable
  system_mib target_counters tcp tcpConnectionTable tcpListenerTable tcpTable udp udpEndpointTable udpTable usmConf
  usmStats usmUser vacm_conf vacm_context vacm_vars var_route versioninfo vmstat
  bridge sctp tunnel`.split(/\s+/);

/** What the -I flags say. It is plain data, so it can be sent to a worker, and a reload never changes it. */
export interface ModulesConfig {
  /** When it has any, all others are off. */
  readonly only: readonly string[];
  readonly without: readonly string[];
}

/** `name` is snmpd's, such as system_mib, ifTable or pass_persist. */
export function isModuleOn({ only, without }: ModulesConfig, name: string): boolean {
  return only.length > 0 ? only.includes(name) : !without.includes(name);
}

/** For use before the configuration is read, which reports any problem. */
export function modulesOf(commandLine: readonly Directive[]): ModulesConfig {
  const section = modulesSection(SILENT);
  for (const flag of commandLine.filter(({ name }) => name === '-I')) section.directives['-I']!(flag);
  return section.finish();
}

export function modulesSection(report: Report): Section<ModulesConfig> {
  const only: string[] = [];
  const without: string[] = [];
  return {
    directives: {
      '-I'({ rest, origin }) {
        if (origin.line !== undefined) throw new UserError('-I is a flag; give it on the command line');
        for (const typed of rest
          .replace(/^-/, '')
          .split(/[\s,:]+/)
          .filter(Boolean)) {
          const meant = closestWord(typed, SNMPD_MODULES);
          const isKnown = meant?.toLowerCase() === typed.toLowerCase();
          if (!isKnown)
            report.warn(origin, `-I: no module is named ${typed}${meant ? `; did you mean ${meant}?` : ''}`);
          (rest.startsWith('-') ? without : only).push(isKnown ? meant : typed);
        }
      },
    },
    finish: () => ({ only, without }),
  };
}
