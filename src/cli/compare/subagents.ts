import { formatOid, type Oid } from '../../../protocol/oid.js';
import { Type } from '../../../protocol/value.js';
import { SnmpError } from '../../client/error.js';
import type { Session } from '../../client/session.js';
import { takeSnapshot } from './snapshot.js';

/** Its index is a context, the registered OID and a priority. */
const NS_MODULE_NAME: Oid = [1, 3, 6, 1, 4, 1, 8072, 1, 2, 1, 1, 4];

/** The number of the AgentX session that serves a name under snmpd, if one does. */
export type SubagentOf = (name: Oid) => string | undefined;

/** Undefined when snmpd does not show its registrations to this manager. */
export async function findSubagents(session: Session): Promise<SubagentOf | undefined> {
  const { security } = session.settings;
  const context = Buffer.from('context' in security ? security.context : '');
  const root = [...NS_MODULE_NAME, context.length, ...context];
  const rows = await takeSnapshot(session, { roots: [root], allowUnordered: true }).catch((error) => {
    if (!(error instanceof SnmpError)) throw error;
  });
  if (!rows?.size) return undefined;

  const owners = new Map<string, string>();
  for (const { name, value } of rows.values()) {
    const region = formatOid(name.slice(root.length + 1, -1));
    // The first row of a region has the best priority.
    if (value.type === Type.OctetString && !owners.has(region)) owners.set(region, Buffer.from(value.data).toString());
  }
  return (name) => {
    for (let length = name.length; length > 0; length--) {
      const owner = owners.get(formatOid(name.slice(0, length)));
      if (owner !== undefined) return /^AgentX subagent (\d+)/.exec(owner)?.[1];
    }
    return undefined;
  };
}
