import { MAX_ARC } from '../../protocol/oid.js';
import type { FamilyRule } from '../master/access/rules.js';
import type { StoredFields } from '../state/managed-rows.js';
import { storedChoice, storedInteger, storedList, storedText } from '../state/shape.js';

/** A view's row and a notification filter's are stored alike. */
export function parseFamily(row: StoredFields): FamilyRule {
  return {
    view: storedText(row.view, 'view'),
    subtree: storedList(row.subtree, 'subtree').map((arc) => storedInteger(arc, 'an arc', 0, MAX_ARC)),
    mask: storedList(row.mask, 'mask').map((octet) => storedInteger(octet, 'an octet of mask', 0, 0xff)),
    included: storedChoice(row.included, 'included', [true, false]),
  };
}
