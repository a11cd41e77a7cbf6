/** From a certificate to a security name, as snmpTlstmCertToTSNTable describes it (RFC 6353 §7). */

import type { AltName, CertificateFields } from '../../../protocol/x509/fields.js';
import { UserError } from '../../util/errors.js';
import { type Fingerprint, parseFingerprint } from './fingerprint.js';
import { type CertificateName, NAME_SOURCES, type NameSource } from './options.js';
import type { Presented, Trust } from './trust.js';

const MAX_NAME_BYTES = 32;

export interface Identity {
  readonly securityName: string;
  /** The position of the rule that gave it. */
  readonly rule: number;
  readonly until: number;
}

export class NameMap {
  private readonly fingerprints: readonly Fingerprint[];

  constructor(
    private readonly rules: readonly CertificateName[],
    private readonly trust: Trust,
  ) {
    this.fingerprints = rules.map(({ fingerprint }) => parseFingerprint(fingerprint));
    if (!rules.every(({ name, from }) => (from === undefined ? isUsable(name) : NAME_SOURCES.includes(from))))
      throw new UserError(`give a name of 1 to ${MAX_NAME_BYTES} bytes, or take it from ${NAME_SOURCES.join(', ')}`);
  }

  /** Text is the reason for a refusal. */
  identify(presented: Presented): Identity | string {
    const standing = this.trust.judge(presented);
    if (typeof standing === 'string') return standing;
    const { path, isTrusted, until } = standing;
    let hasMatched = false;
    for (const [rule, { name, from }] of this.rules.entries()) {
      if (!path.some((certificate) => certificate.has(this.fingerprints[rule]!))) continue;
      hasMatched = true;
      const securityName = from === undefined ? name : nameIn(path[0]!.fields, from);
      if (isUsable(securityName)) return { securityName, rule, until };
    }
    if (hasMatched) return `it lacks the field that its name is taken from, or that is over ${MAX_NAME_BYTES} bytes`;
    return isTrusted
      ? 'nothing maps it or its authority to a name'
      : 'no trusted authority has issued it, and its fingerprint is not known';
  }
}

function nameIn({ commonNames, altNames }: CertificateFields, source: NameSource): string | undefined {
  // Of several common names, an authority may have checked another than we would take.
  if (source === 'cn') return commonNames.length === 1 ? commonNames[0] : undefined;
  const first = altNames.find(({ kind }) => source === 'any' || kind === source);
  return first && formatAltName(first);
}

function formatAltName({ kind, octets }: AltName): string | undefined {
  if (kind === 'ip') return octets.length === 4 ? octets.join('.') : octets.length === 16 ? octets.toString('hex') : '';
  if (octets.some((octet) => octet > 0x7e)) return undefined;
  const text = octets.toString();
  if (kind === 'dns') return text.toLowerCase();
  const at = text.lastIndexOf('@');
  return at > 0 ? text.slice(0, at) + text.slice(at).toLowerCase() : undefined;
}

/** U+FFFD stands for any bytes that are not UTF-8, so different certificates would share a name with it. */
function isUsable(name: string | undefined): name is string {
  return (
    typeof name === 'string' && /^[^\p{Cc}\p{Cs}\uFFFD]+$/u.test(name) && Buffer.byteLength(name) <= MAX_NAME_BYTES
  );
}
