import { isEncodable, type Oid, parseOid } from '../../../protocol/oid.js';
import { lookUpNames } from './mib-names.js';

const NUMERIC = /^[\d.]*$/;

/** Gives a reader for these texts, each numbers or a MIB name. It throws a RangeError for one that is no OID. */
export async function oidFinder(texts: readonly string[]): Promise<(text: string) => Oid> {
  const names = texts.filter((text) => !NUMERIC.test(text));
  const named = names.length > 0 ? await lookUpNames(names) : undefined;
  return (text) => {
    const oid = NUMERIC.test(text) ? parseOid(text) : named?.get(text);
    if (!oid) throw new RangeError(`no MIB has the name ${text}; write MODULE::name, or numbers`);
    if (!isEncodable(oid)) throw new RangeError('no OID starts with those numbers; most start with .1.3.6.1.4.1');
    return oid;
  };
}
