import type { StoredInterface } from '../../../subagents/host/settings.js';
import { splitOctetStrings } from '../../config/words.js';
import type { SnmpdFile } from '../../daemon/takeover/snmpd-file.js';
import { storedChoice, storedHex, storedInteger, storedList, storedRecord } from '../../state/shape.js';

const MAX_ALIAS_OCTETS = 64;
const MAX_IF_INDEX = 2 ** 31 - 1;

export function parseStoredInterfaces(stored: unknown): readonly StoredInterface[] {
  return storedList(stored, 'the content').map((item) => {
    const { id, aliasHex, isSilent } = storedRecord(item, 'an interface');
    return {
      id: typeof id === 'string' ? id : storedInteger(id, 'id', 1, MAX_IF_INDEX),
      aliasHex: aliasHex === undefined ? undefined : storedHex(aliasHex, 'aliasHex', 0, MAX_ALIAS_OCTETS),
      isSilent: storedChoice(isSilent ?? false, 'isSilent', [false, true]),
    };
  });
}

/** From lines such as: ifXTable .2 14:0 18:"uplink" $ */
export function takeOverAliases(file: SnmpdFile): StoredInterface[] {
  const interfaces: StoredInterface[] = [];
  file.take({
    ifXTable({ rest }) {
      const [, index, text = ''] = /^\.([1-9]\d{0,8}) (?:.*? )??18:(.*)/.exec(rest) ?? [];
      const [alias] = splitOctetStrings(text);
      if (alias?.length) interfaces.push({ id: Number(index), aliasHex: alias.toString('hex', 0, MAX_ALIAS_OCTETS) });
    },
  });
  return interfaces;
}
