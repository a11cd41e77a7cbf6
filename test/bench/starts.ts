/** What it costs to start the daemon, and to run a command. */
import { setTimeout as delay } from 'node:timers/promises';
import { UPTIME, withAgent } from './agents.js';
import { AGENTXD, commandMs } from './commands.js';
import { medians } from './median.js';

/** The compiler and the collector go on for a moment after the first answer. */
const SETTLE_MS = 500;

const startOf = (name: 'snmpd' | 'agentxd') => () =>
  withAgent(name, '', (agent) => delay(SETTLE_MS).then(agent.processorMs));

export const STARTS = [
  { work: 'the start, against snmpd', measure: () => medians([startOf('snmpd'), startOf('agentxd')]) },
  {
    work: '`agentxd get` by number, against `node -e 0`',
    measure: () =>
      withAgent('snmpd', '', ({ port }) =>
        medians([
          () => commandMs([process.execPath, '-e', '0'], ''),
          () =>
            commandMs(
              [AGENTXD, 'get', '-v2c', '-cpublic', '-On', `127.0.0.1:${port}`, UPTIME],
              `${UPTIME} = Timeticks`,
            ),
        ]),
      ),
  },
];
