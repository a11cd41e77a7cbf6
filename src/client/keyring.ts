import { localizeKeys } from '../../protocol/usm/keys.js';
import { UsmUser } from '../../protocol/usm/message.js';
import { obtainRecent } from '../util/collections.js';
import { runInSlices } from '../util/slices.js';
import type { UserSecurity } from './settings.js';

/** One user's keys, localized for each engine that it meets. */
export class Keyring {
  private readonly users = new Map<string, Promise<UsmUser>>();

  constructor(
    private readonly user: Pick<UserSecurity, 'userName' | 'credentials'>,
    private readonly maxEngines: number,
  ) {}

  for(engineId: Uint8Array): Promise<UsmUser> {
    const key = Buffer.from(engineId).toString('latin1');
    return obtainRecent(this.users, key, this.maxEngines, () => this.localize(engineId));
  }

  private async localize(engineId: Uint8Array): Promise<UsmUser> {
    return new UsmUser(this.user.userName, await runInSlices(localizeKeys(this.user.credentials, engineId)));
  }
}
