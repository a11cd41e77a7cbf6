/** What SNMP needs of certificates and revocation lists (RFC 5280 §4.1, §5.1). No signature is checked here. */

import { SEQUENCE } from '../ber/tags.js';
import { DecodeError } from '../decode-error.js';
import { childrenOf, type Element, elementsOf, required, signedFieldsOf } from './der.js';

const Tag = { integer: 2, teletex: 20, utcTime: 23, generalizedTime: 24, bmp: 30, version: 0xa0, extensions: 0xa3 };
const COMMON_NAME = '550403';
const SUBJECT_ALT_NAME = '551d11';
const ALT_NAME_KINDS: Readonly<Record<number, AltName['kind']>> = { 0x81: 'rfc822', 0x82: 'dns', 0x87: 'ip' };

export interface AltName {
  readonly kind: 'rfc822' | 'dns' | 'ip';
  readonly octets: Buffer;
}

export interface CertificateFields {
  /** Equal for names that differ only in letter case, blanks or encoding. */
  readonly issuer: string;
  readonly serial: string;
  /** In milliseconds since 1970. */
  readonly notBefore: number;
  readonly notAfter: number;
  readonly commonNames: readonly string[];
  readonly altNames: readonly AltName[];
}

export interface RevocationFields {
  readonly issuer: string;
  readonly issuerCommonName: string | undefined;
  readonly nextUpdate: number;
  readonly serials: ReadonlySet<string>;
}

/** Throws a DecodeError. */
export function readCertificateFields(der: Uint8Array): CertificateFields {
  const fields = signedFieldsOf(der);
  const [serial, , issuer, validity, subject] = fields.slice(fields[0]?.tag === Tag.version ? 1 : 0);
  const [notBefore, notAfter] = childrenOf(validity);
  return {
    issuer: comparable(issuer),
    serial: required(serial).content.toString('hex'),
    notBefore: timeOf(notBefore),
    notAfter: timeOf(notAfter),
    commonNames: commonNamesOf(subject),
    altNames: altNamesOf(fields.find(({ tag }) => tag === Tag.extensions)),
  };
}

/** Throws a DecodeError. */
export function readRevocationFields(der: Uint8Array): RevocationFields {
  const fields = signedFieldsOf(der);
  const [, issuer, thisUpdate, ...rest] = fields.slice(fields[0]?.tag === Tag.integer ? 1 : 0);
  timeOf(thisUpdate);
  const nextUpdate = rest.find(({ tag }) => tag === Tag.utcTime || tag === Tag.generalizedTime);
  const entries = rest.find(({ tag }) => tag === SEQUENCE);
  return {
    issuer: comparable(issuer),
    issuerCommonName: commonNamesOf(issuer)[0],
    nextUpdate: nextUpdate ? timeOf(nextUpdate) : Infinity,
    serials: new Set(
      entries && childrenOf(entries).map((entry) => required(childrenOf(entry)[0]).content.toString('hex')),
    ),
  };
}

function attributesOf(name: Element | undefined): [type: string, value: string][] {
  return childrenOf(name)
    .flatMap(childrenOf)
    .map(childrenOf)
    .map(([type, value]) => [required(type).content.toString('hex'), textOf(required(value))]);
}

function commonNamesOf(name: Element | undefined): string[] {
  return attributesOf(name).flatMap(([type, value]) => (type === COMMON_NAME ? value : []));
}

function comparable(name: Element | undefined): string {
  return JSON.stringify(
    attributesOf(name).map(([type, value]) => [type, value.trim().replace(/\s+/g, ' ').toLowerCase()]),
  );
}

function textOf({ tag, content }: Element): string {
  if (tag === Tag.bmp && content.length % 2 === 0) return Buffer.from(content).swap16().toString('utf16le');
  return content.toString(tag === Tag.teletex ? 'latin1' : 'utf8');
}

function altNamesOf(extensions: Element | undefined): AltName[] {
  const found = (extensions ? childrenOf(childrenOf(extensions)[0]) : [])
    .map(childrenOf)
    .find(([type]) => type?.content.toString('hex') === SUBJECT_ALT_NAME);
  return (found ? childrenOf(elementsOf(found.at(-1)!.content)[0]) : []).flatMap(({ tag, content }) => {
    const kind = ALT_NAME_KINDS[tag];
    return kind ? { kind, octets: content } : [];
  });
}

/** RFC 5280 §4.1.2.5 */
function timeOf(element: Element | undefined): number {
  const { tag, content } = required(element);
  const text = content.toString('latin1');
  const century = tag === Tag.utcTime ? (text < '50' ? '20' : '19') : '';
  const parts = /^(\d{4})(\d\d)(\d\d)(\d\d)(\d\d)(\d\d)Z$/.exec(century + text);
  const time = parts ? Date.parse(`${parts.slice(1, 4).join('-')}T${parts.slice(4).join(':')}Z`) : NaN;
  if (Number.isNaN(time)) throw new DecodeError('a time is malformed');
  return time;
}
