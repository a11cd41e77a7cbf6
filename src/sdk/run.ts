import { once } from 'node:events';
import { connect } from 'node:net';
import type { Logger } from '../log/logger.js';
import { AGENTX_DEFAULTS, formatAddress, parseAddress } from '../transport/address.js';
import { UserError } from '../util/errors.js';
import type { Store, Subagent, SubagentOptions } from './agent.js';
import { launch, type RunningSubagent } from './launch.js';
import { AgentxLink } from './links/agentx-link.js';
import type { LinkFactory } from './links/link.js';
import type { Route } from './links/session-keeper.js';

export const DEFAULT_MASTER = '/var/agentx/master';
const CONNECT_TIMEOUT_MS = 1500;

export function launchOver(
  route: Route,
  subagent: Subagent,
  options: SubagentOptions,
  log: Logger,
  openStore?: () => Store,
): RunningSubagent {
  const { name } = subagent;
  let link: AgentxLink;
  const setup: Subagent['setup'] = async (agent) => {
    // A master that started the subagent is there already, so setup may as well know its uptime.
    if ('stream' in route) await link.settled();
    await subagent.setup(agent, options);
  };
  const createLink: LinkFactory = (tree) => {
    tree.readsOn = 'stream' in route && route.isBuiltIn === true;
    return (link = new AgentxLink(name, tree, route, log));
  };
  return launch({ name, setup }, createLink, options, log, openStore);
}

export function routeTo(text: string): Route {
  const address = parseAddress(text, AGENTX_DEFAULTS);
  if (address.transport === 'udp')
    throw new UserError(`AgentX does not run over UDP; write tcp:HOST:PORT or a path, not "${text}"`);
  const target = address.transport === 'unix' ? { path: address.path } : { ...address, noDelay: true };
  return {
    label: formatAddress(address),
    async dial(signal) {
      const socket = connect(target);
      const timer = setTimeout(() => socket.destroy(new Error('the connection timed out')), CONNECT_TIMEOUT_MS);
      try {
        await once(socket, 'connect', { signal });
        return socket;
      } catch (error) {
        socket.destroy();
        throw error;
      } finally {
        clearTimeout(timer);
      }
    },
  };
}
