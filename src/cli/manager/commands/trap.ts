import { networkInterfaces, uptime } from 'node:os';
import type { Oid } from '../../../../protocol/oid.js';
import { ErrorStatus } from '../../../../protocol/snmp/error-status.js';
import { trapOidVarbind, uptimeVarbind } from '../../../../protocol/snmp/notification.js';
import { PduType, type TrapV1Pdu } from '../../../../protocol/snmp/pdu.js';
import type { Varbind } from '../../../../protocol/value.js';
import { RECEIVER_DEFAULTS } from '../../../client/settings.js';
import { resolveHost } from '../../../transport/resolve-host.js';
import { UserError } from '../../../util/errors.js';
import { readArgument } from '../../mib/options.js';
import { readInt32, readIpv4, readUint32, readVarbinds, TYPE_HELP } from '../arguments/read-value.js';
import { Exit, type Invocation, type ManagerCommand } from './command.js';
import { reportRefusal } from './failures.js';

const V1_OPERANDS = 'ENTERPRISE ADDRESS GENERIC SPECIFIC UPTIME';
/** What snmptrap(1) sends for an empty enterprise. */
const DEFAULT_ENTERPRISE: Oid = [1, 3, 6, 1, 4, 1, 3, 1, 1];

export const trap: ManagerCommand = {
  operands: 'UPTIME TRAP-OID [OID TYPE VALUE]...',
  options: { '-Ci': 'send an inform' },
  notes: `An empty UPTIME ('') is the host's.\nWith -v 1, write ${V1_OPERANDS} in place of UPTIME TRAP-OID.\n\n${TYPE_HELP}`,
  examples: ["-c public localhost:1162 '' linkDown ifIndex.2 i 2"],
  takesValues: true,
  notifies: true,
  async run(invocation) {
    const { session, options } = invocation;
    const { security } = session.settings;
    if (options.has('Ci')) return sendInform(invocation);
    if ('credentials' in security && !security.engineId) {
      throw new UserError('an SNMPv3 trap needs -e, with the engine ID under which the receiver knows the user');
    }
    await (session.isV1 ? session.trapV1(await readV1Trap(invocation)) : session.trap(readNotification(invocation)));
    return Exit.ok;
  },
};

export async function sendInform(invocation: Invocation): Promise<Exit> {
  if (invocation.session.isV1) throw new UserError('SNMPv1 has no inform; use -v 2c or -v 3');
  const response = await invocation.session.inform(readNotification(invocation));
  return response.errorStatus === ErrorStatus.noError ? Exit.ok : reportRefusal(invocation, response);
}

function readNotification(invocation: Invocation): Varbind[] {
  const [ticks, name, ...triples] = invocation.operands;
  if (ticks === undefined || name === undefined) {
    throw new UserError("give UPTIME and TRAP-OID after the receiver, such as '' coldStart");
  }
  return [
    uptimeVarbind(readUptime(ticks)),
    trapOidVarbind(invocation.names.read(name)),
    ...readVarbinds(invocation, triples),
  ];
}

async function readV1Trap(invocation: Invocation): Promise<TrapV1Pdu> {
  const [enterprise, address = '', generic = '', specific = '', ticks, ...triples] = invocation.operands;
  if (ticks === undefined) throw new UserError(`give ${V1_OPERANDS} after the receiver`);
  return {
    type: PduType.TrapV1,
    enterprise: enterprise ? invocation.names.read(enterprise) : DEFAULT_ENTERPRISE,
    agentAddress: readIpv4(address ? await lookUp(address) : ownAddress()),
    genericTrap: readArgument('GENERIC', () => readInt32(generic || '0')),
    specificTrap: readArgument('SPECIFIC', () => readInt32(specific || '0')),
    timeStamp: readUptime(ticks),
    varbinds: readVarbinds(invocation, triples),
  };
}

function readUptime(text: string): number {
  return text === '' ? Math.floor(uptime() * 100) >>> 0 : readArgument('UPTIME', () => readUint32(text));
}

async function lookUp(host: string): Promise<string> {
  const found = await resolveHost({ ...RECEIVER_DEFAULTS, family: 4, host }).catch(() => undefined);
  if (!found || found.host.includes(':'))
    throw new UserError(`${host} has no IPv4 address; give one, or '' for this host's`);
  return found.host;
}

function ownAddress(): string {
  const addresses = Object.values(networkInterfaces()).flatMap((list) => list ?? []);
  return addresses.find(({ family, internal }) => family === 'IPv4' && !internal)?.address ?? '0.0.0.0';
}
