/** The -T options of snmpcmd(1), and the directives of snmp.conf that are their defaults. */

import { parseTlsVersion, type TlsNames } from '../transport/tls/options.js';
import { UserError } from '../util/errors.js';

type Setter = (value: string) => TlsNames;

const localCert: Setter = (value) => ({ localCert: value });
const peerCert: Setter = (value) => ({ peerCert: value });
const trustCert: Setter = (value) => ({ trustCerts: [value] });

const KEYS: Readonly<Record<string, Setter>> = {
  localCert,
  our_identity: localCert,
  peerCert,
  their_identity: peerCert,
  trustCert,
  trust_cert: trustCert,
  their_hostname: (value) => ({ hostname: value }),
  x509CRLFile: (value) => ({ crlFiles: [value] }),
  tlsAlgorithms: (value) => ({ ciphers: value }),
  tlsMinVersion: (value) => ({ minVersion: parseTlsVersion(value) }),
  tlsMaxVersion: (value) => ({ maxVersion: parseTlsVersion(value) }),
};

/** Each is KEY=VALUE. Throws a UserError. */
export function parseTlsNames(texts: readonly string[]): TlsNames {
  return texts.reduce<TlsNames>((names, text) => {
    const [, typed = '', value] = /^([^=]+)=(.+)$/s.exec(text) ?? [];
    const key = Object.keys(KEYS).find((each) => each.toLowerCase() === typed.toLowerCase());
    if (!key) throw new UserError(`-T takes KEY=VALUE, where KEY is one of ${Object.keys(KEYS).join(', ')}`);
    return overlay(names, KEYS[key]!(value!));
  }, {});
}

/** A host name that is given sets aside the peer's certificate that is only a default. */
export function withTlsDefaults(defaults: TlsNames, given: TlsNames): TlsNames {
  return overlay(given.hostname === undefined ? defaults : { ...defaults, peerCert: undefined }, given);
}

function overlay(weaker: TlsNames, stronger: TlsNames): TlsNames {
  return {
    ...weaker,
    ...stronger,
    trustCerts: [...(weaker.trustCerts ?? []), ...(stronger.trustCerts ?? [])],
    crlFiles: [...(weaker.crlFiles ?? []), ...(stronger.crlFiles ?? [])],
  };
}
