import { numberAfter } from '../files.js';
import type { Host } from '../host.js';
import { askIp } from '../network/ip-command.js';
import { mapInSlices } from '../slices.js';

/** Up to here the rows are counted, which is exact: the kernel also counts routes that share a row. */
const FEW_ROUTES = 2000;

/** The kernel's count of the main table's routes, or undefined if they are few or it has none. */
export async function manyIpv4Routes(host: Host): Promise<number | undefined> {
  const statistics = host.files.text('/proc/net/fib_triestat') ?? '';
  const prefixesIn = (table: string): number => numberAfter(statistics.split(`\n${table}:`)[1] ?? '', 'Prefixes:') ?? 0;
  const [main, local] = [prefixesIn('Main'), prefixesIn('Local')];
  if (main <= FEW_ROUTES) return undefined;
  // Until there is a rule, the two tables are one trie, and both figures count it.
  if (local < main / 2) return main;
  const lines = await askIp(host, '-o -4 route show table local', "the count of routes includes the host's addresses");
  const own = lines ? (await mapInSlices(lines, () => true)).length : 0;
  return Math.abs(local - main) < Math.abs(local - own) ? Math.max(main - own, 0) : main;
}

/** The kernel's count of the routes in all tables, or undefined if they are few. */
export function manyIpv6Routes({ files }: Host): number | undefined {
  const count = parseInt(files.text('/proc/net/rt6_stats')?.split(' ')[3] ?? '', 16);
  return count > FEW_ROUTES ? count : undefined;
}
