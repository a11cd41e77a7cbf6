import { formatOid, type Oid, oidsEqual } from '../../../protocol/oid.js';
import type { Mib } from '../../../protocol/smi/mib.js';
import { moduleOfName } from '../../../protocol/smi/names.js';
import { loadMib } from '../../mib/load.js';
import { mibFolders, mibModules, STANDARD } from '../../mib/search-path.js';

/** Gives a reader of a notification's OBJECTS clause. The host's MIB files are read only for one that is not built in. */
export function standardObjects(): (oid: Oid, asTyped: string) => string[] | undefined {
  const builtIn = loadMib().mib;
  return (oid, asTyped) => {
    const modules = [...mibModules(process.env.MIBS), STANDARD, ...[moduleOfName(asTyped) ?? []].flat()] as const;
    return (
      objectsIn(builtIn, oid) ?? objectsIn(loadMib({ folders: mibFolders(process.env.MIBDIRS), modules }).mib, oid)
    );
  };
}

function objectsIn(mib: Mib, oid: Oid): string[] | undefined {
  const node = mib.nearest(oid);
  if (node?.kind !== 'notification' || !oidsEqual(node.oid, oid)) return undefined;
  return (node.objects ?? []).map((object) => formatOid(object.oid));
}
