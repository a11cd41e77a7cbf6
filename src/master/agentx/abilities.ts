import { SDK_MARK } from '../../shared/agentx/description.js';

/** What a subagent can be trusted with. snmpd never asks for more than one GetNext, so many have no more. */
export interface Abilities {
  /** Whether it answers agentx-GetBulk at all usefully. */
  readonly bulk: boolean;
  /** Whether an endOfMibView or a name past the range's end in its GetBulk answer means what the RFC says. */
  readonly exactBulk: boolean;
  /** Whether it takes a PDU before it has answered the last, and PDUs of any length. */
  readonly pipeline: boolean;
  /** Whether it can be asked for an object as soon as it has registered it. */
  readonly servesAtOnce: boolean;
}

export interface AbilityOverride {
  /** A glob on the session's description. */
  readonly pattern: string;
  readonly bulk?: boolean;
  readonly pipeline?: boolean;
}

const LIBNETSNMP = 'Net-SNMP AgentX sub-agent';

export function abilitiesOf(description: string, overrides: readonly AbilityOverride[]): Abilities {
  const isOurs = description.endsWith(SDK_MARK);
  let bulk = isOurs || description === LIBNETSNMP;
  let pipeline = bulk;
  for (const override of overrides) {
    if (!matchesGlob(description, override.pattern)) continue;
    bulk = override.bulk ?? bulk;
    pipeline = override.pipeline ?? pipeline;
  }
  return { bulk, exactBulk: isOurs, pipeline, servesAtOnce: isOurs };
}

function matchesGlob(text: string, glob: string): boolean {
  const source = glob
    .replace(/[\\^$.+()[\]{}|]/g, '\\$&')
    .replace(/\?/g, '.')
    .replace(/\*+/g, '.*');
  return new RegExp(`^${source}$`, 'is').test(text);
}
