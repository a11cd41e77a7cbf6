import { localizeKeys } from '../../protocol/usm/keys.js';
import { UsmUser } from '../../protocol/usm/message.js';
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
    const user = this.users.get(key) ?? this.localize(engineId);
    // The map's order makes the engine that was used longest ago the first.
    this.users.delete(key);
    this.users.set(key, user);
    if (this.users.size > this.maxEngines) this.users.delete(this.users.keys().next().value!);
    return user;
  }

  private async localize(engineId: Uint8Array): Promise<UsmUser> {
    return new UsmUser(this.user.userName, await runInSlices(localizeKeys(this.user.credentials, engineId)));
  }
}
