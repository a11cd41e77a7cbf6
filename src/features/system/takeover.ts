import type { SnmpdFile } from '../../state/snmpd-file.js';

const NAMES = { psyscontact: 'sysContact', psysname: 'sysName', psyslocation: 'sysLocation' };
const MAX_OCTETS = 255;

/** What managers have set in the system group under snmpd. */
export function takeOverSystem(file: SnmpdFile): Record<string, string> {
  const values: Record<string, string> = {};
  for (const [token, name] of Object.entries(NAMES)) {
    file.take({
      [token]({ rest }) {
        if (Buffer.byteLength(rest) > MAX_OCTETS) throw new Error(`${name} is over ${MAX_OCTETS} octets long`);
        if (rest !== '') values[name] = rest;
      },
    });
  }
  return values;
}
