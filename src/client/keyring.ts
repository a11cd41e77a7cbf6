import { hash } from 'node:crypto';
import { type Credentials, localizeKeys, masterKey, type Secret } from '../../protocol/usm/keys.js';
import { UsmUser } from '../../protocol/usm/message.js';
import type { AuthProtocol } from '../../protocol/usm/protocols.js';
import { obtainRecent } from '../util/collections.js';
import { runInSlices } from '../util/slices.js';
import type { UserSecurity } from './settings.js';

const MAX_MASTER_KEYS = 64;
/** Stretching a passphrase takes milliseconds, and a poller has the same few for thousands of agents. */
const masterKeys = new Map<string, Promise<Uint8Array>>();

/** One user's keys, localized for each engine that it meets. */
export class Keyring {
  private readonly users = new Map<string, Promise<UsmUser>>();
  private stretched: Promise<Credentials> | undefined;

  constructor(
    private readonly user: Pick<UserSecurity, 'userName' | 'credentials'>,
    private readonly maxEngines: number,
  ) {}

  for(engineId: Uint8Array): Promise<UsmUser> {
    const key = Buffer.from(engineId).toString('latin1');
    return obtainRecent(this.users, key, this.maxEngines, () => this.localize(engineId));
  }

  /** The slow part, which is the same for every engine. */
  prepare(): Promise<Credentials> {
    return (this.stretched ??= stretchBoth(this.user.credentials));
  }

  private async localize(engineId: Uint8Array): Promise<UsmUser> {
    return new UsmUser(this.user.userName, await runInSlices(localizeKeys(await this.prepare(), engineId)));
  }
}

async function stretchBoth({ auth, priv }: Credentials): Promise<Credentials> {
  if (!auth) return {};
  return {
    auth: { protocol: auth.protocol, secret: await stretch(auth.protocol, auth.secret) },
    priv: priv && { protocol: priv.protocol, secret: await stretch(auth.protocol, priv.secret) },
  };
}

async function stretch(protocol: AuthProtocol, secret: Secret): Promise<Secret> {
  if (secret.form !== 'passphrase') return secret;
  const key = `${protocol.name} ${hash('sha256', secret.bytes)}`;
  const bytes = obtainRecent(masterKeys, key, MAX_MASTER_KEYS, () => runInSlices(masterKey(protocol, secret.bytes)));
  return { form: 'master', bytes: await bytes };
}
