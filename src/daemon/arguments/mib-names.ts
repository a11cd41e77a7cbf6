import type { Oid } from '../../../protocol/oid.js';
import type { Mib } from '../../../protocol/smi/mib.js';
import { moduleOfName, parseName } from '../../../protocol/smi/names.js';
import { mibFolders, mibModules, STANDARD } from '../../mib/search-path.js';

const MAX_REMEMBERED = 10_000;

/** What the built-in modules made of earlier names, so that a reload need not load them again. */
let builtIn = new Map<string, Oid>();

/** The OIDs of those texts that a MIB knows. The host's MIB files are read only for names that are not built in. */
export async function lookUpNames(texts: readonly string[]): Promise<ReadonlyMap<string, Oid>> {
  if (texts.every((text) => builtIn.has(text))) return builtIn;
  const { loadMib } = await import('../../mib/load.js');
  const found = parseAll(loadMib().mib, texts);
  builtIn = builtIn.size < MAX_REMEMBERED ? new Map([...builtIn, ...found]) : found;
  const others = texts.filter((text) => !found.has(text));
  if (others.length === 0) return found;
  const modules = [
    ...mibModules(process.env.MIBS),
    STANDARD,
    ...others.flatMap((text) => moduleOfName(text) ?? []),
  ] as const;
  return new Map([...found, ...parseAll(loadMib({ folders: mibFolders(process.env.MIBDIRS), modules }).mib, others)]);
}

function parseAll(mib: Mib, texts: readonly string[]): Map<string, Oid> {
  const oids = new Map<string, Oid>();
  for (const text of texts) {
    try {
      oids.set(text, parseName(mib, text));
    } catch (error) {
      // Its message quotes the text, which on a garbled line may be a community.
      if (!(error instanceof RangeError)) throw error;
    }
  }
  return oids;
}
