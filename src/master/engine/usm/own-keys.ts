import { usmUserTable } from '../../../../mibs/snmp-user-based-sm-mib.js';
import { isWithin, type Oid, parseOid } from '../../../../protocol/oid.js';
import { RowIndexCodec } from '../../../shared/objects/row-index.js';
import { type Principal, SecurityModel } from '../../access/rules.js';
import type { View } from '../../access/view.js';

const ENTRY = [...parseOid(usmUserTable.oid), 1];
const INDEX = new RowIndexCodec(usmUserTable.index);
const OWN_KEY_COLUMNS: readonly (number | undefined)[] = [
  usmUserTable.columns.usmUserOwnAuthKeyChange.id,
  usmUserTable.columns.usmUserOwnPrivKeyChange.id,
];

/** Narrows a write view, so that nobody but a row's own user may set its usmUserOwn*KeyChange. */
export function guardOwnKeys(view: View, principal: Principal): View {
  return {
    includes: (name) => view.includes(name) && !isAnothersOwnKey(name, principal),
    windowFrom: (from) => view.windowFrom(from),
  };
}

function isAnothersOwnKey(name: Oid, { securityModel, securityName }: Principal): boolean {
  if (!OWN_KEY_COLUMNS.includes(name[ENTRY.length]) || !isWithin(name, ENTRY)) return false;
  return (
    securityModel !== SecurityModel.usm || INDEX.decode(name.slice(ENTRY.length + 1))?.usmUserName !== securityName
  );
}
