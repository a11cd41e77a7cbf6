import { isUtf8 } from 'node:buffer';
import type { Credentials } from '../../../protocol/usm/keys.js';
import {
  isEngineId,
  parseCredentials,
  parseEngineId,
  parseUserName,
  type SecretText,
} from '../../../protocol/usm/parse.js';
import { AUTH_PROTOCOLS, NO_AUTH_OID, NO_PRIV_OID, PRIV_PROTOCOLS } from '../../../protocol/usm/protocols.js';
import type { Directive, Report } from '../../config/section.js';
import { splitOctetStrings, splitWords } from '../../config/words.js';
import type { UserConfig } from '../../master/engine/usm/settings.js';

const USAGE = 'write createUser [-e ENGINEID] NAME [AUTH PASSPHRASE [PRIV [PASSPHRASE]]]';
const KEY_FORMS = new Map<string | undefined, SecretText['form']>([
  ['-m', 'master'],
  ['-l', 'localized'],
]);
const SHORTEST_PRIV_KEY = 16;

export function parseCreateUser({ origin, rest }: Directive, report: Report): UserConfig {
  const words = splitWords(rest);
  // -M has snmpd keep the master keys, which nothing here needs.
  if (words[0] === '-M') words.shift();
  const engineId = words[0] === '-e' ? parseEngineId(words.splice(0, 2)[1] ?? '') : undefined;
  const name = words.shift();
  if (name === undefined) throw new RangeError(`the user's name is missing; ${USAGE}`);
  parseUserName(name);

  const [authProtocol, authSecret] = [words.shift(), takeSecret(words)];
  const [privProtocol, privSecret] = [words.shift(), takeSecret(words)];
  if (authProtocol !== undefined && !authSecret) {
    throw new RangeError(`the passphrase is missing (one that starts with # needs quotes); ${USAGE}`);
  }
  const credentials = parseCredentials({
    auth: authSecret && { protocol: authProtocol!, secret: authSecret },
    priv: privProtocol === undefined ? undefined : { protocol: privProtocol, secret: privSecret },
  });
  if (words.length > 0) {
    report.warn(origin, 'the words after the privacy passphrase are ignored; quote a passphrase that has spaces');
  }
  return { origin, engineId, name, credentials, active: true };
}

function takeSecret(words: string[]): SecretText | undefined {
  const first = words.shift();
  const form = KEY_FORMS.get(first);
  if (form) return { form, text: words.shift() ?? '' };
  return first === undefined ? undefined : { form: 'passphrase', text: first };
}

/** snmpd's own record: STATUS STORAGE ENGINEID NAME SECNAME CLONEFROM AUTH-OID AUTH-KEY PRIV-OID PRIV-KEY PUBLIC */
export function parseUsmUser({ origin, rest }: Directive): UserConfig {
  const [status, , engineId, name, securityName, , authOid, authKey, privOid, privKey] = splitOctetStrings(rest);
  if (!status || !engineId || !name || !securityName || !authOid || !authKey || !privOid || !privKey) {
    throw new RangeError('the line is incomplete; copy it whole from the file that snmpd wrote, or use createUser');
  }
  if (!isEngineId(engineId)) throw new RangeError('the engine ID is not valid; use createUser instead');
  if (!isUtf8(name) || !name.equals(securityName)) {
    throw new RangeError('the name must be UTF-8 and the same as the security name; use createUser instead');
  }
  parseUserName(name.toString());
  const auth = protocolAt(authOid.toString(), AUTH_PROTOCOLS, NO_AUTH_OID);
  const priv = protocolAt(privOid.toString(), PRIV_PROTOCOLS, NO_PRIV_OID);
  if ((auth && authKey.length !== auth.keyLength) || (priv && (!auth || privKey.length < SHORTEST_PRIV_KEY))) {
    throw new RangeError('the keys do not fit the protocols; use createUser instead');
  }
  const credentials: Credentials = {
    auth: auth && { protocol: auth, secret: { form: 'localized', bytes: authKey } },
    priv: priv && { protocol: priv, secret: { form: 'localized', bytes: privKey } },
  };
  return { origin, engineId, name: name.toString(), credentials, active: status.toString() === '1' };
}

function protocolAt<P extends { readonly oid: string }>(oid: string, known: readonly P[], none: string): P | undefined {
  const dotted = oid.replace(/^\.?/, '.');
  const found = known.find((protocol) => protocol.oid === dotted);
  if (!found && dotted !== none) throw new RangeError('a protocol is unknown; use createUser instead');
  return found;
}
