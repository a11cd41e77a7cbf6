import { join } from 'node:path';
import { describe, expect, it, vi } from 'vitest';
import { loadConfig } from '../../src/config/load.js';
import { readSnmpdState } from '../../src/state/snmpd-file.js';
import { scratchFolder } from '../support/scratch.js';

const withExclusion = () => join(scratchFolder({ 'a.conf': 'vacmView 1 3 2 "all" .1.3.6.1.6.3 ""\n' }), 'a.conf');

describe('an access rule in the form that snmpd stores', () => {
  it('is an error in the configuration', async () => {
    const { problems } = await loadConfig({ files: [withExclusion()], useDefaults: false, commandLine: [] });
    expect(problems).toMatchObject([{ severity: 'error', message: expect.stringContaining('would widen access') }]);
  });

  it("is reported when snmpd's state is taken over", async () => {
    const warn = vi.fn();
    await readSnmpdState([withExclusion()], { debug() {}, info() {}, warn, error() {} });
    expect(warn.mock.calls).toEqual([[expect.stringMatching(/a\.conf:1: not taken over: an access rule/)]]);
  });
});
