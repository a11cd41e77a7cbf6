/** For --json, which no -O option changes. */
import { formatOid } from '../../../../protocol/oid.js';
import type { Mib } from '../../../../protocol/smi/mib.js';
import { formatName } from '../../../../protocol/smi/names.js';
import { oddityOf } from '../../../../protocol/snmp/odd-value.js';
import type { Varbind } from '../../../../protocol/value.js';
import { plainValue, rawValue } from '../../../client/mib/plain-value.js';
import { TYPE_NAMES } from '../../../client/type-names.js';
import { printable } from '../../../util/text.js';

export function describeVarbind(mib: Mib, { name, value }: Varbind): object {
  const node = mib.nearest(name);
  const odd = oddityOf(value);
  return {
    oid: formatOid(name),
    name: formatName(mib, name),
    type: odd?.isUnknown ? 'Unknown' : TYPE_NAMES.get(value.type),
    tag: odd?.isUnknown ? odd.tag : undefined,
    value: plainValue(value, node?.syntax),
    raw: rawValue(value),
    units: node?.units,
  };
}

/** Safe for a terminal, as JSON.stringify escapes only some of the control characters. */
export function toJson(value: unknown): string {
  return printable(JSON.stringify(value).replace(/[\x7f-\x9f]/g, (char) => `\\u00${char.charCodeAt(0).toString(16)}`));
}
