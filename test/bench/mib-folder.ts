/** The processor time of a look-up beside a large folder of vendors' MIBs. */
import { execFileSync } from 'node:child_process';
import { existsSync, mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { projectRoot, sharedMibs } from '../support/requirements.js';
import { medians } from './median.js';
import { writeVendorFolder } from './vendor-folder.js';

const FILES = 2400;
const OURS = [process.execPath, join(projectRoot, 'dist/src/cli/main.js'), 'mib', 'translate'];

async function processorMs(command: string[], expected: string) {
  const script = 'TIMEFORMAT="%U %S"; { time "$@" 2>/dev/null; } 2>&1';
  const [answer, times] = execFileSync('bash', ['-c', script, 'bash', ...command], { encoding: 'utf8' }).split('\n');
  if (answer !== expected) throw new Error(`${command[0]} answered ${answer}, not ${expected}`);
  return times.split(' ').reduce((sum, seconds) => sum + 1000 * Number(seconds.replace(',', '.')), 0);
}

const lookUp = (work: string, args: string[], expected: string) => ({
  work: `${work}, beside ${FILES.toLocaleString('en-US')} MIB files`,
  /** snmptranslate's figure, and ours. */
  async measure() {
    if (!existsSync(sharedMibs)) throw new Error("snmptranslate needs Net-SNMP's MIB files in ../shared/mibs");
    const folder = mkdtempSync(join(tmpdir(), 'agentxd-'));
    try {
      writeVendorFolder(folder, FILES);
      const commands = [['snmptranslate'], OURS].map((start) => [...start, '-M', `${sharedMibs}:${folder}`, ...args]);
      return await medians(commands.map((command) => () => processorMs(command, expected)));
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
