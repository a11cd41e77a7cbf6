import { parseSessionOptions } from '../../../client/arguments.js';
import { AGENT_DEFAULTS, RECEIVER_DEFAULTS, type SessionSettings, type Source } from '../../../client/settings.js';
import { type Address, parseAddress, usesTls } from '../../../transport/address.js';
import { UserError } from '../../../util/errors.js';
import type { Grammar, Options } from './options.js';

export async function sessionSettings(
  agent: string,
  options: Options,
  { notifies }: Grammar,
): Promise<SessionSettings> {
  const defaults = notifies
    ? RECEIVER_DEFAULTS
    : { ...AGENT_DEFAULTS, port: options.count('defaultPort') ?? AGENT_DEFAULTS.port };
  const address = parseAddress(expandAlias(options.value('transport') ?? agent, options), defaults);
  const settings = {
    ...parseSessionOptions(options.list, { overTls: usesTls(address) }),
    address,
    source: sourceFor(address, options),
  };
  return usesTls(address) ? (await import('./tls.js')).withCertificates(settings, options) : settings;
}

function expandAlias(agent: string, options: Options): string {
  if (!/^alias:/i.test(agent)) return agent;
  const name = agent.slice('alias:'.length);
  const address = options.value(`alias:${name}`);
  if (address === undefined) throw new UserError(`snmp.conf has no alias ${name}; add "alias ${name} ADDRESS" to it`);
  return address;
}

/** One clientaddr serves every agent, so it applies only to those of its own family. */
function sourceFor(address: Address, options: Options): Source | undefined {
  const text = options.value('clientaddr');
  const source = text === undefined ? undefined : parseAddress(text, { transport: 'udp', port: 0, host: 'any' });
  if (!source || source.transport === 'unix' || address.transport === 'unix' || source.family !== address.family)
    return undefined;
  return { host: source.host, port: options.has('clientaddrUsesPort') ? source.port : 0 };
}
