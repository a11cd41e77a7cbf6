import type { SnmpdFile } from '../../daemon/takeover/snmpd-file.js';

const NAMES = { psyscontact: 'sysContact', psysname: 'sysName', psyslocation: 'sysLocation' };
const MAX_OCTETS = 255;

/** What managers have set in the system group under snmpd. Text that is not UTF-8 is kept as NAMEHex. */
export function takeOverSystem(file: SnmpdFile): Record<string, string> {
  const values: Record<string, string> = {};
  for (const [token, name] of Object.entries(NAMES)) {
    file.take({
      [token](line) {
        const { rest } = line;
        const octets = file.legacyOctetsOf(line);
        if (Buffer.byteLength(octets ?? rest) > MAX_OCTETS)
          throw new Error(`${name} is over ${MAX_OCTETS} octets long`);
        if (octets) values[`${name}Hex`] = octets.toString('hex');
        else if (rest !== '') values[name] = rest;
      },
    });
  }
  return values;
}
