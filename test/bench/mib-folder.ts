/** The processor time of a look-up beside a large folder of vendors' MIBs. */
import { existsSync, mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { sharedMibs } from '../support/requirements.js';
import { AGENTXD, commandMs } from './commands.js';
import { medians } from './median.js';
import { writeVendorFolder } from './vendor-folder.js';

const FILES = 2400;
const OURS = [AGENTXD, 'mib', 'translate'];

const lookUp = (work: string, args: string[], expected: string) => ({
  work: `${work}, beside ${FILES.toLocaleString('en-US')} MIB files, against snmptranslate`,
  /** snmptranslate's figure, and ours. */
  async measure() {
    if (!existsSync(sharedMibs)) throw new Error("snmptranslate needs Net-SNMP's MIB files in ../shared/mibs");
    const folder = mkdtempSync(join(tmpdir(), 'agentxd-'));
    try {
      writeVendorFolder(folder, FILES);
      const commands = [['snmptranslate'], OURS].map((start) => [...start, '-M', `${sharedMibs}:${folder}`, ...args]);
      return await medians(commands.map((command) => () => commandMs(command, `${expected}\n`)));
    } finally {
      rmSync(folder, { recursive: true });
    }
  },
});

export const LOOK_UPS = [
  lookUp('mib translate of a standard name', ['-On', 'IF-MIB::ifDescr'], '.1.3.6.1.2.1.2.2.1.2'),
  lookUp(
    'mib translate -m ALL',
    ['-m', 'ALL', '.1.3.6.1.4.1.100003.4.2.1.2'],
    'VENDOR3-PRODUCT4-MIB::vendor3Product4Port0Name',
  ),
];
