/** A device whose values are whatever bytes the test gives. */
import { createSocket } from 'node:dgram';
import { once } from 'node:events';
import { BerWriter } from '../../protocol/ber/writer.js';
import { compareOids, type Oid, oidsEqual, parseOid } from '../../protocol/oid.js';
import { decodeCommunityMessage } from '../../protocol/snmp/message.js';
import { type Pdu, PduType } from '../../protocol/snmp/pdu.js';

export const ODD = '.1.3.6.1.4.1.8072.9999.7';

/** A value as tag, length and content in hex, and its name. */
export type Cell = readonly [name: Oid, hex: string];

export function element(tag: number, ...parts: (Uint8Array | string)[]) {
  const writer = new BerWriter();
  writer.octets(Buffer.concat(parts.map((part) => (typeof part === 'string' ? Buffer.from(part, 'hex') : part))), tag);
  return writer.finish();
}

function written(write: (writer: BerWriter) => void) {
  const writer = new BerWriter();
  write(writer);
  return writer.finish();
}

export const oidElement = (oid: Oid) => written((writer) => writer.oid(oid));
export const listOf = (cells: readonly Cell[]) =>
  element(0x30, ...cells.map(([name, hex]) => element(0x30, oidElement(name), hex)));
export const pduOf = (type: number, id: number, cells: readonly Cell[]) =>
  element(
    type,
    written((writer) => writer.integer(id)),
    '020100020100',
    listOf(cells),
  );
export const messageOf = (version: number, pdu: Uint8Array) =>
  element(0x30, `02010${version}`, element(0x04, Buffer.from('public')), pdu);

/** The values are ODD.1, ODD.2 and so on. `spoil` may change each reply. */
export async function oddDevice(values: readonly string[], spoil = (reply: Buffer) => reply) {
  const cells = values.map((hex, at): Cell => [parseOid(`${ODD}.${at + 1}`), hex]);
  cells.push([parseOid('.1.3.6.1.4.1.8072.9999.8.0'), '020100']);
  const after = (oid: Oid): Cell => cells.find(([name]) => compareOids(name, oid) > 0) ?? [oid, '8200'];
  const answer = ({ type, varbinds, errorIndex }: Pdu): Cell[] => {
    const names = varbinds.map(({ name }) => name);
    if (type === PduType.Get) return names.map((oid) => cells.find(([name]) => oidsEqual(name, oid)) ?? [oid, '8100']);
    const found = names.map(after);
    while (type === PduType.GetBulk && found.length < errorIndex * names.length)
      found.push(after(found.at(-names.length)![0]));
    return found;
  };
  const socket = createSocket('udp4').on('message', (bytes, { port, address }) => {
    const { version, pdu } = decodeCommunityMessage(bytes) as { version: number; pdu: Pdu };
    socket.send(spoil(messageOf(version, pduOf(PduType.Response, pdu.requestId, answer(pdu)))), port, address);
  });
  await once(socket.bind(0, '127.0.0.1'), 'listening');
  return { address: `127.0.0.1:${socket.address().port}`, close: () => void socket.close() };
}
