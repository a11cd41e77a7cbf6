import { join } from 'node:path';
import { describe, expect, it, vi } from 'vitest';
import { loadConfig } from '../../../src/cli/configuration.js';
import { SnmpdFile } from '../../../src/daemon/takeover/snmpd-file.js';
import { takeOverVacm } from '../../../src/features/access/takeover.js';
import { NO_RULES } from '../../../src/master/access/rules.js';
import { scratchFolder } from '../../support/scratch.js';

const withExclusion = () => join(scratchFolder({ 'a.conf': 'vacmView 1 3 2 "all" .1.3.6.1.6.3 ""\n' }), 'a.conf');

describe('an access rule in the form that snmpd stores', () => {
  it('is an error in the configuration', async () => {
    const { problems } = await loadConfig({ files: [withExclusion()], useDefaults: false, commandLine: [] });
    expect(problems).toMatchObject([{ severity: 'fatal', message: expect.stringContaining('would widen access') }]);
  });

  it('is taken over from snmpd in each way that it writes octets', async () => {
    const lines = [
      'vacmView 1 3 2 "a b" .1.3.6 0xfe80',
      'vacmView 1 3 2 "v" .1.3 "A"',
      'vacmView 1 3 2 "v" .1.4 0x',
      'vacmView 1 3 1 "v" .1.5 0x',
      'vacmView 2 3 2 "v" .1.6 0x',
      'vacmGroup 1 3 2 0x626f6200 0x6700',
    ];
    const warn = vi.fn();
    const file = join(scratchFolder({ 'a.conf': lines.join('\n') }), 'a.conf');
    const stored = await SnmpdFile.read([file], { debug() {}, info() {}, warn, error() {} });
    const { families, groups } = takeOverVacm(stored!, NO_RULES, []);
    const status = 'active';
    expect(families).toEqual([
      { view: 'a b', subtree: [1, 3, 6], mask: [0xfe, 0x80], included: false, status },
      { view: 'v', subtree: [1, 3], mask: [0x41], included: false, status },
      { view: 'v', subtree: [1, 4], mask: [], included: false, status },
      { view: 'v', subtree: [1, 5], mask: [], included: true, status },
      { view: 'v', subtree: [1, 6], mask: [], included: false, status },
    ]);
    expect(groups).toEqual([{ model: 2, securityName: 'bob', group: 'g', status }]);
    expect(warn).not.toHaveBeenCalled();
  });
});
