/** Net-SNMP's float inside an Opaque: a two-octet tag, the length, and IEEE 754 single precision. */
const HEADER = [0x9f, 0x78, 4];

export function encodeOpaqueFloat(value: number): Uint8Array {
  const octets = Buffer.from([...HEADER, 0, 0, 0, 0]);
  octets.writeFloatBE(value, HEADER.length);
  return octets;
}

export function decodeOpaqueFloat(octets: Uint8Array): number | undefined {
  const isFloat = octets.length === HEADER.length + 4 && HEADER.every((octet, i) => octets[i] === octet);
  return isFloat ? Buffer.from(octets).readFloatBE(HEADER.length) : undefined;
}
