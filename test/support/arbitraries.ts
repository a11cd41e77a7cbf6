import fc from 'fast-check';
import { MAX_ARC } from '../../protocol/oid.js';
import { Type, type Value } from '../../protocol/value.js';

const unsigned = fc.oneof(fc.integer({ min: 0, max: 300 }), fc.integer({ min: 0, max: MAX_ARC }));
export const anyOctets = fc.uint8Array({ maxLength: 300 }).map((bytes) => Buffer.from(bytes));
export const anyOid = fc
  .tuple(
    fc.oneof(fc.constant([1, 3, 6, 1]), fc.tuple(fc.nat(1), fc.nat(39)), fc.tuple(fc.constant(2), unsigned)),
    fc.array(unsigned, { maxLength: 20 }),
  )
  .map(([head, tail]) => [...head, ...tail]);

const typed = (types: number[], data: fc.Arbitrary<unknown>) =>
  fc.tuple(fc.constantFrom(...types), data).map(([type, data]) => ({ type, data }) as Value);
export const anyValue = fc.oneof(
  typed([Type.Integer], fc.integer()),
  typed([Type.Counter32, Type.Gauge32, Type.TimeTicks], unsigned),
  typed([Type.OctetString, Type.IpAddress, Type.Opaque], anyOctets),
  typed([Type.ObjectIdentifier], anyOid),
  typed([Type.Counter64], fc.bigInt({ min: 0n, max: 2n ** 64n - 1n })),
  typed([Type.Null, Type.NoSuchObject, Type.NoSuchInstance, Type.EndOfMibView], fc.constant(null)),
);
export const anyVarbinds = fc.array(
  fc.tuple(anyOid, anyValue).map(([name, value]) => ({ name, value })),
  { maxLength: 6 },
);

/** A few bytes changed, and perhaps cut short. */
export function mutated(messages: fc.Arbitrary<Buffer>) {
  const edits = fc.array(fc.tuple(fc.nat(), fc.nat(255)), { minLength: 1, maxLength: 3 });
  return fc.tuple(messages, edits, fc.option(fc.nat())).map(([message, changes, cut]) => {
    const bytes = Buffer.from(message);
    for (const [at, byte] of changes) bytes[at % bytes.length] = byte;
    return cut !== null && cut % 4 === 0 ? bytes.subarray(0, cut % bytes.length) : bytes;
  });
}
