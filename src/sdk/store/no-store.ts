import { UserError } from '../../util/errors.js';
import type { Store } from '../agent.js';

/** For a subagent that has been given no place. */
export const NO_STORE: Store = {
  get: () => undefined,
  set: () =>
    Promise.reject(
      new UserError(
        'the plugin has no folder to store in; give agentxd run --state-dir, runSubagent a stateDir, ' +
          'or the systemd unit a StateDirectory=',
      ),
    ),
  delete: async () => {},
};
