import { networkInterfaces } from 'node:os';
import { existsSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { fileURLToPath } from 'node:url';

export const projectRoot = fileURLToPath(new URL('../..', import.meta.url));
export const sharedMibs = join(projectRoot, '../shared/mibs');

const searchPath = [...(process.env.PATH ?? '').split(delimiter), '/usr/sbin', '/sbin'];

export function findProgram(name: string) {
  return searchPath.map((folder) => join(folder, name)).find((path) => existsSync(path));
}

/** For `describe.skipIf`: true, with one line that gives the remedy, when a test cannot run here. CI allows no skips. */
export function lacks(present: unknown, remedy: string) {
  if (present) return false;
  if (process.env.AGENTXD_NO_SKIPS) throw new Error(`A test cannot run: ${remedy}`);
  process.stderr.write(`Skipping tests: ${remedy}\n`);
  return true;
}

export const lacksProgram = (name: string, debianPackage: string) =>
  lacks(findProgram(name), `apt-get install ${debianPackage}`);
export const lacksSnmpTools = () => lacksProgram('snmpwalk', 'snmp');
export const lacksSharedMibs = () => lacks(existsSync(sharedMibs), "copy Net-SNMP's MIB files to ../shared/mibs");
export const lacksRoot = () => lacks(process.getuid?.() === 0, 'run as root');
export const lacksIpv6 = () =>
  lacks(
    networkInterfaces().lo?.some(({ address }) => address === '::1'),
    'enable IPv6 on the loopback interface',
  );
