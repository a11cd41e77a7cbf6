import type { Oid } from '../../../../protocol/oid.js';
import type { Pdu } from '../../../../protocol/snmp/pdu.js';
import { UserError } from '../../../util/errors.js';
import { Exit, type Invocation, type ManagerCommand } from './command.js';
import { reportResponse } from './failures.js';

export const get: ManagerCommand = {
  operands: 'OID...',
  options: { '-Cf': 'do not ask again without an OID that the agent refused' },
  examples: [
    '-c public localhost sysUpTime.0 IF-MIB::ifDescr.1',
    '-u ops -l authPriv -a SHA-256 -A "$AUTH" -x AES -X "$PRIV" -Oqv router sysName.0',
  ],
  timeoutMessage: (agent) => `Timeout: No Response from ${agent}.`,
  run: (invocation) => readEach(invocation, (names) => invocation.session.get(names), 'Error in packet'),
};

export function readNames({ operands, names }: Invocation): Oid[] {
  if (operands.length === 0) throw new UserError('give an OID after the agent, such as sysDescr.0');
  return operands.map((text) => names.read(text));
}

/** One bad name fails a whole SNMPv1 request, so it is reported and the rest are asked for again. */
export async function readEach(
  invocation: Invocation,
  ask: (names: Oid[]) => Promise<Pdu>,
  heading?: string,
): Promise<Exit> {
  const names = readNames(invocation);
  for (let worst: Exit = Exit.ok; ; worst = Exit.refused) {
    const response = await ask(names);
    if (reportResponse(invocation, response, heading) === Exit.ok) return worst;
    const removed = response.errorIndex > 0 ? names.splice(response.errorIndex - 1, 1) : [];
    if (invocation.options.has('Cf') || removed.length === 0 || names.length === 0) return Exit.refused;
  }
}
