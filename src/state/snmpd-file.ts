import { readFile } from 'node:fs/promises';
import { parseOid } from '../../protocol/oid.js';
import type { FamilyRule } from '../access/rules.js';
import { formatOrigin, type Origin } from '../config/section.js';
import { type UsmConfig, usmSection } from '../config/sections/usm.js';
import { splitOctetStrings } from '../config/sections/usm-users.js';
import type { Logger } from '../log/logger.js';
import { errorCode, errorMessage } from '../util/errors.js';
import { decodeText } from '../util/text.js';

/** What agentxd.service passes where snmpd left no file. */
const STAND_IN = '#';

export interface SnmpdState extends UsmConfig {
  readonly file: string;
  /** Of the access rules made over SNMP, these alone can never grant anything, and without them views would be wider. */
  readonly exclusions: readonly FamilyRule[];
}

/** Reads the first of snmpd's persistent files that exists. It never writes. */
export async function readSnmpdState(files: readonly string[], log: Logger): Promise<SnmpdState | undefined> {
  for (const file of files) {
    try {
      const text = decodeText(await readFile(file));
      return text === STAND_IN ? undefined : parseSnmpdState(file, text, log);
    } catch (error) {
      if (errorCode(error) === 'ENOENT' || errorCode(error) === 'ENOTDIR') continue;
      log.warn(
        `cannot take over snmpd's engine ID and users from ${file} (${errorCode(error) ?? errorMessage(error)}). ` +
          `If SNMPv3 managers rely on them, put a readable copy at ${files[0]}, remove state.json there, and restart`,
      );
      return undefined;
    }
  }
  return undefined;
}

function parseSnmpdState(file: string, text: string, log: Logger): SnmpdState {
  const skip = (origin: Origin, cause: string): void => log.warn(`${formatOrigin(origin)}: not taken over: ${cause}`);
  const section = usmSection({ warn: () => {}, error: skip, fatal: skip });
  const handlers = new Map(Object.entries(section.directives).map(([name, handle]) => [name.toLowerCase(), handle]));
  const exclusions: FamilyRule[] = [];
  text.split('\n').forEach((line, index) => {
    const [, name = '', rest = ''] = /^(\S+)\s*(.*)$/s.exec(line.trim()) ?? [];
    const origin = { file, line: index + 1 };
    try {
      if (/^vacm/i.test(name)) exclusions.push(parseExclusion(name, rest));
      handlers.get(name.toLowerCase())?.({ origin, name, rest });
    } catch (error) {
      skip(origin, errorMessage(error));
    }
  });
  return { ...section.finish(), file, exclusions };
}

/** vacmView STATUS STORAGE TYPE VIEW SUBTREE MASK, when active (1) and excluded (2). */
function parseExclusion(name: string, rest: string): FamilyRule {
  const [status, , type, view, subtree, mask = []] = splitOctetStrings(rest);
  if (name.toLowerCase() !== 'vacmview' || String(status) !== '1' || String(type) !== '2' || !view || !subtree) {
    throw new Error('an access rule made with snmpvacm; make it again, or write it as a view, group or access line');
  }
  return { view: String(view), subtree: parseOid(String(subtree)), mask: [...mask], included: false };
}
