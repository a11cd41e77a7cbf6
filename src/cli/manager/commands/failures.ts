/** What went wrong, in the words that scripts written for Net-SNMP's tools look for. */
import { ErrorStatus, type ErrorStatusName, errorStatusName } from '../../../../protocol/snmp/error-status.js';
import type { Pdu } from '../../../../protocol/snmp/pdu.js';
import type { SnmpError, SnmpErrorCode } from '../../../client/error.js';
import { Exit, type Invocation } from './command.js';
import { printName } from '../printing/name.js';

const REASONS: Partial<Record<ErrorStatusName, string>> = {
  tooBig: '(tooBig) Response message would have been too large.',
  noSuchName: '(noSuchName) There is no such variable name in this MIB.',
  badValue: '(badValue) The value given has the wrong type or length.',
  readOnly: '(readOnly) The two parties used do not have access to use the specified SNMP PDU.',
  genErr: '(genError) A general failure occured',
  wrongType: 'wrongType (The set datatype does not match the data type the agent expects)',
  wrongLength: 'wrongLength (The set value has an illegal length from what the agent expects)',
  wrongValue: 'wrongValue (The set value is illegal or unsupported in some way)',
  noCreation: 'noCreation (That table does not support row creation or that object can not ever be created)',
  inconsistentValue: 'inconsistentValue (The set value is illegal or unsupported in some way)',
  resourceUnavailable: 'resourceUnavailable (This is likely a out-of-memory failure within the agent)',
  authorizationError: 'authorizationError (access denied to that object)',
  notWritable: 'notWritable (That object does not support modification)',
  inconsistentName: 'inconsistentName (That object can not currently be created)',
};

const REPORTS: Partial<Record<SnmpErrorCode, string>> = {
  usmStatsUnsupportedSecLevels: 'Unsupported security level',
  usmStatsNotInTimeWindows: 'Not in time window',
  usmStatsUnknownUserNames: 'Unknown user name',
  usmStatsUnknownEngineIDs: 'Unknown engine ID',
  usmStatsWrongDigests: 'Authentication failure (incorrect password, community or key)',
  usmStatsDecryptionErrors: 'Decryption error',
  snmpUnknownContexts: 'Bad context specified',
};

export function describeFailure({ code, message }: SnmpError): string {
  return REPORTS[code] ? `${REPORTS[code]}: ${message}` : message;
}

export function reportRefusal({ output, style }: Invocation, response: Pdu, heading = 'Error in packet.'): Exit {
  const status = errorStatusName(response.errorStatus);
  const culprit = response.varbinds[response.errorIndex - 1];
  output.error(`${heading}\nReason: ${status ? (REASONS[status] ?? status) : 'Unknown Error'}`);
  if (response.errorIndex !== 0) output.error(`Failed object: ${culprit ? printName(style, culprit.name) : ''}\n`);
  return Exit.refused;
}

/** Prints the values of a response, or else its error. */
export function reportResponse(invocation: Invocation, response: Pdu, heading?: string): Exit {
  if (response.errorStatus !== ErrorStatus.noError) return reportRefusal(invocation, response, heading);
  for (const varbind of response.varbinds) invocation.results.varbind(varbind);
  return Exit.ok;
}
