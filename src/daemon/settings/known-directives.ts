import type { KnownDirective } from '../../config/section.js';

type Group = Omit<KnownDirective, 'name'> & { readonly names: string };

const ALWAYS = /^/;
const YES = /^(1|yes|true)\b/i;
const NO = /^(0|no|false)\b/i;

const KEEP_SNMPD = 'agentxd check prints the command that keeps snmpd running for it';

const GROUPS: readonly Group[] = [
  { topic: 'Files', names: 'includeFile includeDir includeSearch', restricts: ALWAYS },
  { topic: 'Daemon', names: 'agentAddress agentuser agentgroup' },
  { topic: 'Daemon', names: 'leave_pidfile maxGetbulkRepeats maxGetbulkResponses' },
  { topic: 'Daemon', names: 'pduStatsMax pduStatsThreshold quit' },
  { topic: 'Daemon', names: 'avgBulkVarbindSize', needless: ALWAYS },
  { topic: 'Daemon', names: 'dontLogTCPWrappersConnects', needless: YES, advice: 'the -a flag logs each manager' },
  { topic: 'Daemon', context: 'snmp', names: 'tempFilePattern reverseEncodeBER dontLoadHostConfig', needless: ALWAYS },
  { topic: 'Daemon', context: 'snmp', names: 'noPersistentLoad noPersistentSave noTokenWarnings', needless: NO },
  { topic: 'Daemon', names: 'injectHandler', restricts: /^["']?read_only\b/i, advice: 'use a view to limit writing' },
  {
    topic: 'Daemon',
    context: 'snmp',
    names: `persistentDir serverSendBuf serverRecvBuf sendMessageMaxSize alias`,
  },
  {
    topic: 'Daemon',
    context: 'snmp',
    names: 'defDomain defTarget',
    restricts: /^(snmp|agentx)\s/i,
    advice: 'give whole addresses in agentAddress and agentXSocket',
  },
  {
    topic: 'Logging',
    context: 'snmp',
    names: 'doDebugging debugTokens debugLogLevel logTimestamp logOption dumpPacket',
    needless: NO,
    advice: 'use the -L, -D and -d flags',
  },
  {
    topic: 'System',
    names: 'sysDescr sysObjectID sysContact sysName sysLocation sysServices',
  },
  {
    topic: 'Access',
    names: `rocommunity rocommunity6 rwcommunity rwcommunity6 rouser rwuser com2sec com2sec6 com2secunix group view
      access setaccess authcommunity authuser authgroup authaccess`,
  },
  { topic: 'Access', context: 'snmp', names: 'disableSNMPv1 disableSNMPv2c disableSNMPv3' },
  { topic: 'Access', context: 'snmp', names: 'sourceFilterType sourceFilterAddress' },
  {
    topic: 'SNMPv3',
    names: 'createUser engineID exactEngineID engineIDType engineIDNic oldEngineID engineBoots usmUser',
  },
  { topic: 'TLS and SSH', names: 'certSecName snmpTlstmParams snmpTlstmAddr' },
  {
    topic: 'TLS and SSH',
    context: 'snmp',
    names: `localCert peerCert trustCert serverCert clientCert defX509ServerPub defX509ClientPub extraX509SubDir x509CRLFile
      tlsAlgorithms tlsMinVersion tlsMaxVersion tsmUseTransportPrefix sshtosnmpsocket sshtosnmpsocketperms sshusername
      sshpubkey sshprivkey`,
    advice: 'use TLS, or SNMPv3 with authPriv',
  },
  { topic: 'AgentX', names: 'master' },
  { topic: 'AgentX', context: 'agentx', names: 'agentXSocket agentXPerms' },
  { topic: 'AgentX', context: 'agentx', names: 'agentXTimeout agentXRetries agentXPingInterval' },
  {
    topic: 'Notifications',
    names: 'trapsink trap2sink informsink trapsess trapcommunity v1trapaddress authtrapenable notificationFilter',
  },
  { topic: 'Notifications', context: 'snmp', names: 'clientaddr clientaddrUsesPort' },
  { topic: 'Notifications', names: 'dontRetainLogs doNotRetainNotificationLogs' },
  {
    topic: 'Notifications',
    names: `deliverByNotify deliverByNotifyMaxPacketSize deliverByNotifyOid
      deliverByNotifyFrequencyOid deliverByNotifyMessageNumberOid deliverByNotifyMaxMessageNumberOid`,
  },
  {
    topic: 'Events and schedules',
    names: `monitor defaultMonitors linkUpDownNotifications notificationEvent setEvent repeat cron at strictDisman
      agentSecName iquerySecName iqueryUser iqueryVersion iquerySecLevel`,
  },
  {
    topic: 'Scripts',
    names: 'extend extend-sh extendfix extend2 exec exec2 sh sh2 execfix execfix2 pass pass_persist',
  },
  { topic: 'Extensions', names: 'override proxy' },
  { topic: 'Extensions', names: 'table add_row' },
  {
    topic: 'Extensions',
    names: 'dlmod perl perlInitFile',
    advice: KEEP_SNMPD,
  },
  { topic: 'Extensions', names: 'disablePerl smuxsocket', needless: ALWAYS },
  { topic: 'Extensions', names: 'smuxpeer', advice: KEEP_SNMPD },
  {
    topic: 'Host',
    names: `proc procfix disk includeAllDisks load swap file logmatch ignoreDisk ignoremount skipNFSInHostResources
      storageUseNFS realStorageUnits count_kthreads diskio diskio_exclude_fd diskio_exclude_loop diskio_exclude_ram
      interface ifmib_max_num_ifaces include_ifmib_iface_prefix`,
  },
  {
    topic: 'Host',
    names: 'sendmail_config sendmail_stats sendmail_queue sendmail_index sendmail_stats_t sendmail_queue_t',
    advice: KEEP_SNMPD,
  },
  {
    topic: 'Host',
    names: 'interface_fadeout interface_replace_old',
    advice: 'a removed interface leaves ifTable at once',
  },
  {
    topic: "snmpd's stored state",
    names: 'vacmView vacmGroup vacmAccess vacmAuthAccess',
    restricts: ALWAYS,
    advice: 'write it as a view, group or access line',
  },
  {
    topic: "snmpd's stored state",
    names: 'setserialno psyscontact psysname psyslocation pauthtrapenable ifXTable',
    advice: "it belongs in snmpd's persistent file",
  },
  {
    topic: "snmpd's stored state",
    names: 'targetAddr targetParams snmpNotifyTable snmpNotifyFilterTable snmpNotifyFilterProfileTable',
  },
  {
    topic: 'snmptrapd',
    names: 'snmpTrapdAddr disableAuthorization traphandle doNotLogTraps doNotFork ignoreAuthFailure',
    advice: 'it belongs in snmptrapd.conf, and snmpd ignores it too',
  },
  {
    topic: 'MIB files',
    context: 'snmp',
    names: `mibs mibdirs mibfile showMibErrors commentToEOL strictCommentTerm mibAllowUnderline mibWarningLevel
      mibReplaceWithLatest`,
  },
  {
    topic: "Net-SNMP's client tools",
    context: 'snmp',
    names: `defaultPort defVersion defCommunity defContext defSecurityModel defSecurityName defSecurityLevel defAuthType
      defPrivType defPassphrase defAuthPassphrase defPrivPassphrase defAuthMasterKey defPrivMasterKey
      defAuthLocalizedKey defPrivLocalizedKey timeout retries clientSendBuf clientRecvBuf 16bitIDs noRangeCheck
      noDisplayHint noContextEngineIDDiscovery printNumericEnums printNumericOids escapeQuotes dontBreakdownOids
      quickPrinting numericTimeticks oidOutputFormat suffixPrinting extendedIndex printHexText printValueOnly
      dontPrintUnits hexOutputLength outputPrecision`,
    advice: 'the agent takes no other default of the client tools, so give trapsess and proxy lines all their options',
  },
];

/** Keyed by the name in lower case. */
export const SNMPD_DIRECTIVES: ReadonlyMap<string, KnownDirective> = new Map(
  GROUPS.flatMap(({ names, ...facts }) => names.split(/\s+/).map((name) => [name.toLowerCase(), { name, ...facts }])),
);
