/** The engine's statistics, under their names in the standard MIBs. */
export class Counters {
  snmpInPkts = 0;
  snmpOutPkts = 0;
  snmpInBadVersions = 0;
  snmpInBadCommunityNames = 0;
  snmpInBadCommunityUses = 0;
  snmpInASNParseErrs = 0;
  snmpInTooBigs = 0;
  snmpInNoSuchNames = 0;
  snmpInBadValues = 0;
  snmpInReadOnlys = 0;
  snmpInGenErrs = 0;
  snmpInTotalReqVars = 0;
  snmpInTotalSetVars = 0;
  snmpInGetRequests = 0;
  snmpInGetNexts = 0;
  snmpInSetRequests = 0;
  snmpInGetResponses = 0;
  snmpInTraps = 0;
  snmpOutTooBigs = 0;
  snmpOutNoSuchNames = 0;
  snmpOutBadValues = 0;
  snmpOutGenErrs = 0;
  snmpOutGetRequests = 0;
  snmpOutGetNexts = 0;
  snmpOutSetRequests = 0;
  snmpOutGetResponses = 0;
  snmpOutTraps = 0;
  snmpSilentDrops = 0;
  snmpProxyDrops = 0;
  snmpUnknownContexts = 0;
  snmpUnknownSecurityModels = 0;
  snmpInvalidMsgs = 0;
  snmpUnknownPDUHandlers = 0;
  usmStatsUnsupportedSecLevels = 0;
  usmStatsNotInTimeWindows = 0;
  usmStatsUnknownUserNames = 0;
  usmStatsUnknownEngineIDs = 0;
  usmStatsWrongDigests = 0;
  usmStatsDecryptionErrors = 0;
  /** Requests dropped because too many were waiting or in flight. No MIB has this one. */
  shedRequests = 0;
}
