export type EngineIdType = 'ipv4' | 'ipv6' | 'mac';

/** RFC 3411 §5, under Net-SNMP's enterprise number, so that a directive gives the ID that it gave under snmpd. */
export function formEngineId(format: EngineIdType | 'text' | 'octets', content: Uint8Array): Uint8Array {
  const formatNumber = { ipv4: 1, ipv6: 2, mac: 3, text: 4, octets: 5 }[format];
  return Buffer.from([0x80, 0x00, 0x1f, 0x88, formatNumber, ...content]);
}
