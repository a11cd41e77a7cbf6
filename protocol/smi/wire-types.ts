import type { BaseType } from './node.js';
import { Type, type TypeTag } from '../value.js';

interface WireType {
  readonly tag: TypeTag;
  /** What Net-SNMP calls it when a value has another type. */
  readonly label: string;
  /** The type letter that = stands for. */
  readonly letter: string;
}

export const WIRE_TYPES: Readonly<Record<BaseType, WireType>> = {
  INTEGER: { tag: Type.Integer, label: 'INTEGER', letter: 'i' },
  Integer32: { tag: Type.Integer, label: 'INTEGER', letter: 'i' },
  Unsigned32: { tag: Type.Gauge32, label: 'Gauge32 or Unsigned32', letter: 'u' },
  Gauge32: { tag: Type.Gauge32, label: 'Gauge32 or Unsigned32', letter: 'u' },
  Counter32: { tag: Type.Counter32, label: 'Counter32', letter: 'c' },
  Counter64: { tag: Type.Counter64, label: 'Counter64', letter: 'C' },
  TimeTicks: { tag: Type.TimeTicks, label: 'Timeticks', letter: 't' },
  'OCTET STRING': { tag: Type.OctetString, label: 'OCTET STRING', letter: 's' },
  BITS: { tag: Type.OctetString, label: 'BITS', letter: 'b' },
  'OBJECT IDENTIFIER': { tag: Type.ObjectIdentifier, label: 'OBJECT IDENTIFIER', letter: 'o' },
  IpAddress: { tag: Type.IpAddress, label: 'IpAddress', letter: 'a' },
  NetworkAddress: { tag: Type.IpAddress, label: 'NetworkAddress', letter: 'a' },
  Opaque: { tag: Type.Opaque, label: 'Opaque', letter: 'F' },
};
