/** RFC 2741 §5 and §6 written a second time, so that the tests share no code with what they test. */

/** By type number. */
export const PDU_NAMES = `- Open Close Register Unregister Get GetNext GetBulk TestSet CommitSet UndoSet CleanupSet
  Notify Ping IndexAllocate IndexDeallocate AddAgentCaps RemoveAgentCaps Response`.split(/\s+/);
const TYPES = {
  int: 2,
  string: 4,
  null: 5,
  oid: 6,
  ip: 64,
  counter: 65,
  gauge: 66,
  ticks: 67,
  opaque: 68,
  counter64: 70,
  noSuchObject: 128,
  noSuchInstance: 129,
  endOfMibView: 130,
};

/** Name, type and value. Octets are Latin-1 text. */
export type Bind = [name: string, type: keyof typeof TYPES, value?: string | number | bigint];

export const arcsOf = (oid: string) => oid.split('.').filter(Boolean).map(Number);

export function compareNames(a: string, b: string) {
  const padded = (oid: string) =>
    arcsOf(oid)
      .map((arc) => String(arc).padStart(10, '0'))
      .join('');
  return padded(a) < padded(b) ? -1 : Number(padded(a) > padded(b));
}

export function encoder(bigEndian: boolean) {
  const ordered = (hex: string) => (bigEndian ? Buffer.from(hex, 'hex') : Buffer.from(hex, 'hex').reverse());
  const uint = (size: number) => (value: number | bigint) =>
    ordered(
      BigInt.asUintN(8 * size, BigInt(value))
        .toString(16)
        .padStart(2 * size, '0'),
    );
  const [u16, u32, u64] = [uint(2), uint(4), uint(8)];
  const bytes = (...values: number[]) => Buffer.from(values);
  const oid = (text: string, prefix = 0) =>
    Buffer.concat([bytes(arcsOf(text).length, prefix, 0, 0), ...arcsOf(text).map(u32)]);
  const octets = (text: string) =>
    Buffer.concat([u32(text.length), Buffer.from(text, 'latin1'), Buffer.alloc(-text.length & 3)]);
  const data = ([, type, value]: Bind) => {
    if (value === undefined) return bytes();
    if (type === 'oid') return oid(String(value));
    return typeof value === 'string' ? octets(value) : (type === 'counter64' ? u64 : u32)(value);
  };
  const binds = (list: Bind[]) =>
    Buffer.concat(list.flatMap((bind) => [u16(TYPES[bind[1]]), u16(0), oid(bind[0]), data(bind)]));
  const frame = (type: string | number, header: Partial<Pdu>, payload: Buffer[] = []) => {
    const { sessionId = 0, transactionId = 0, packetId = 0, flags = 0, context } = header;
    const body = Buffer.concat([context === undefined ? bytes() : octets(context), ...payload]);
    const code = typeof type === 'number' ? type : PDU_NAMES.indexOf(type);
    const first = bytes(1, code, flags | (bigEndian ? 16 : 0) | (context === undefined ? 0 : 8), 0);
    return Buffer.concat([first, ...[sessionId, transactionId, packetId, body.length].map(u32), body]);
  };
  return { u16, u32, bytes, oid, octets, binds, frame };
}

export interface Pdu {
  type: string;
  flags: number;
  bigEndian: boolean;
  size: number;
  sessionId: number;
  transactionId: number;
  packetId: number;
  context?: string;
  ranges: { start: string; include: boolean; end: string }[];
  binds: Bind[];
  nonRepeaters?: number;
  maxRepetitions?: number;
  reason?: number;
  uptime?: number;
  error?: number;
  index?: number;
}

/** The first PDU in `input`, if it is all there. It reads the PDUs that a master sends. */
export function decode(input: Buffer): Pdu | undefined {
  if (input.length < 20) return undefined;
  const flags = input[2];
  const bigEndian = Boolean(flags & 16);
  let at = 4;
  const take = (size: number) => Buffer.from(input.subarray(at, (at += size)));
  const big = (size: number) => BigInt(`0x${(bigEndian ? take(size) : take(size).reverse()).toString('hex')}`);
  const u16 = () => Number(big(2));
  const u32 = () => Number(big(4));
  const octets = (length = u32()) => take(length + (-length & 3)).toString('latin1', 0, length);
  const oid = ([count, prefix] = take(4)) =>
    [...(prefix ? [1, 3, 6, 1, prefix] : []), ...Array.from({ length: count }, u32)].map((arc) => `.${arc}`).join('');
  const bind = (): Bind => {
    const [code, , name] = [u16(), u16(), oid()];
    const type = Object.keys(TYPES).find((key) => TYPES[key] === code) as Bind[1];
    if (code === 5 || code >= 128) return [name, type];
    if (type === 'string' || type === 'ip' || type === 'opaque') return [name, type, octets()];
    return [name, type, type === 'oid' ? oid() : type === 'counter64' ? big(8) : type === 'int' ? u32() | 0 : u32()];
  };
  const type = PDU_NAMES[input[1]];
  const pdu: Pdu = {
    type,
    flags,
    bigEndian,
    sessionId: u32(),
    transactionId: u32(),
    packetId: u32(),
    size: 20 + u32(),
    ranges: [],
    binds: [],
  };
  if (input.length < pdu.size) return undefined;
  if (flags & 8) pdu.context = octets();
  if (type === 'Close') pdu.reason = take(4)[0];
  if (type === 'GetBulk') Object.assign(pdu, { nonRepeaters: u16(), maxRepetitions: u16() });
  if (type === 'Response') Object.assign(pdu, { uptime: u32(), error: u16(), index: u16() });
  while (at < pdu.size) {
    if (type.startsWith('Get')) pdu.ranges.push({ include: input[at + 2] === 1, start: oid(), end: oid() });
    else pdu.binds.push(bind());
  }
  return pdu;
}
