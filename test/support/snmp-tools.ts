import { join } from 'node:path';
import { run } from './process.js';

/** Keeps Net-SNMP's programs from reading or writing this host's own files. */
export function netSnmpEnvironment(folder: string) {
  return {
    ...process.env,
    MIBS: '',
    SNMPCONFPATH: join(folder, 'net-snmp'),
    SNMP_PERSISTENT_DIR: join(folder, 'net-snmp'),
  };
}

/**
 * Net-SNMP's tools, aimed at one agent. Output is numeric, and there are no retries.
 * `tools.get(oid)` uses v2c and the community "public"; `tools.with('-v1', '-c', 'private').set(...)` changes that.
 * A `wrapper`, such as nsenter and its flags, goes in front of each command.
 */
export function snmpTools(target: string, folder: string, flags: string[] = [], wrapper: string[] = []) {
  const defaults = ['-v2c', '-c', 'public', '-On', '-t', '20', '-r', '0'];
  const tool =
    (program: string) =>
    (...args: (string | number)[]) => {
      const [first, ...words] = [...wrapper, program, ...defaults, ...flags, target, ...args.map(String)];
      return run(first, words, { env: netSnmpEnvironment(folder) });
    };
  const value = async (oid: string) => {
    const { stdout, stderr } = await tool('snmpget')(oid);
    return stdout.includes(' = ') ? stdout.slice(stdout.indexOf(' = ') + 3).trim() : stderr.trim();
  };
  return {
    tool,
    get: tool('snmpget'),
    getNext: tool('snmpgetnext'),
    bulkGet: tool('snmpbulkget'),
    walk: tool('snmpwalk'),
    bulkWalk: tool('snmpbulkwalk'),
    set: tool('snmpset'),
    /** What snmpget prints after the "=", such as `INTEGER: 3`, or else its complaint. */
    value,
    with: (...more: string[]) => snmpTools(target, folder, [...flags, ...more], wrapper),
  };
}
