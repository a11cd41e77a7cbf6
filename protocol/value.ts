import { isEncodable, type Oid } from './oid.js';

/** BER (RFC 3416 §3) and AgentX (RFC 2741 §5.4) number the types alike. */
export const Type = {
  Integer: 0x02,
  OctetString: 0x04,
  Null: 0x05,
  ObjectIdentifier: 0x06,
  IpAddress: 0x40,
  Counter32: 0x41,
  Gauge32: 0x42,
  TimeTicks: 0x43,
  Opaque: 0x44,
  Counter64: 0x46,
  NoSuchObject: 0x80,
  NoSuchInstance: 0x81,
  EndOfMibView: 0x82,
} as const;

type Tag<Name extends keyof typeof Type> = (typeof Type)[Name];
export type TypeTag = Tag<keyof typeof Type>;

export type Value =
  | { readonly type: Tag<'Integer' | 'Counter32' | 'Gauge32' | 'TimeTicks'>; readonly data: number }
  | { readonly type: Tag<'OctetString' | 'IpAddress' | 'Opaque'>; readonly data: Uint8Array }
  | { readonly type: Tag<'ObjectIdentifier'>; readonly data: Oid }
  | { readonly type: Tag<'Counter64'>; readonly data: bigint }
  | { readonly type: Tag<'Null' | 'NoSuchObject' | 'NoSuchInstance' | 'EndOfMibView'>; readonly data: null };

export interface Varbind {
  readonly name: Oid;
  readonly value: Value;
}

export const NULL: Value = { type: Type.Null, data: null };
export const NO_SUCH_OBJECT: Value = { type: Type.NoSuchObject, data: null };
export const NO_SUCH_INSTANCE: Value = { type: Type.NoSuchInstance, data: null };
export const END_OF_MIB_VIEW: Value = { type: Type.EndOfMibView, data: null };

export function isException(value: Value): boolean {
  return value.type >= Type.NoSuchObject;
}

/** AgentX can carry values that BER cannot. */
export function isWellFormed({ type, data }: Value): boolean {
  if (type === Type.IpAddress) return data.length === 4;
  if (type === Type.ObjectIdentifier) return data.length < 2 ? (data[0] ?? 0) <= 2 : isEncodable(data);
  return true;
}
