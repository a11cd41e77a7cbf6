import { mkdirSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { testSubagent } from 'agentxd/testing';
import { onTestFinished } from 'vitest';
// Built, as the probe process has to be.
import { Host } from '../../../dist/subagents/host/host.js';
import { HOST_MIBS } from '../../../dist/subagents/host/mibs.js';
import { loadConfig } from '../../../src/cli/configuration.js';
import { scratchFolder } from '../../support/scratch.js';

export async function readConfig(text: string | Uint8Array) {
  const file = join(scratchFolder({ 'agentxd.conf': text }), 'agentxd.conf');
  const { config, problems } = await loadConfig({ files: [file], useDefaults: false, commandLine: [] });
  const onLines = problems.filter(({ origin }) => origin.line !== undefined);
  return {
    system: config.hostSystem,
    network: config.hostNetwork,
    problems: onLines.map((each) => `${each.severity}: ${each.message}`),
  };
}

/** One MIB on a sample tree, with no cache. Names and contents are one character a byte. */
export async function sampleHost(name: string, files: Record<string, string>, config = '', stored?: any) {
  const root = scratchFolder();
  const locate = (path: string) => Buffer.from(join(root, path), 'latin1');
  const write = (more: Record<string, string>) => {
    for (const [path, content] of Object.entries(more)) {
      mkdirSync(locate(dirname(path)), { recursive: true });
      writeFileSync(locate(path), content, 'latin1');
    }
  };
  write(files);
  const mib = HOST_MIBS.find((each) => each.name === name);
  const settings = { cacheMs: 0, modules: mib.modules, ...(await readConfig(config)) };
  const state = { value: stored, save: async (change: object) => void (state.value = { ...state.value, ...change }) };
  let host: any;
  const tested = await testSubagent({
    name,
    setup: (agent) => mib.setup(agent, (host = new Host({ settings, state, onChange() {} }, agent.log, root))),
  });
  onTestFinished(tested.stop);
  /** Some columns of each row. Octets come as text, one character a byte. */
  const columns = async (table: any, ...names: string[]) =>
    (await tested.rows(table)).map((row: any) =>
      names.map((column) =>
        row[column] instanceof Uint8Array ? Buffer.from(row[column]).toString('latin1') : row[column],
      ),
    );
  return { ...tested, root, write, columns, state, shared: (create: any) => host.shared(create) };
}

export const mountinfo = (...mounts: string[]) =>
  mounts
    .map((mount, at) => {
      const [path, type, device = 'none', access = 'rw'] = mount.split(' ');
      return `${at + 20} 1 8:1 / ${path} ${access},relatime shared:1 - ${type} ${device} rw\n`;
    })
    .join('');

export const stat = (pid: number, name: string, state = 'S', flags = 0) =>
  `${pid} (${name}) ${state} 1 1 1 0 -1 ${flags} 10 0 0 0 700 34 5 6 20 0 1 0 99 1000000 250 18446744073709551615 1 1 0\n`;

export const MEMINFO = `MemTotal:       3221225472 kB
MemFree:        1073741824 kB
MemAvailable:   2000000000 kB
Buffers:            1000 kB
Cached:            20000 kB
SwapCached:            7 kB
SwapTotal:         50000 kB
SwapFree:          16000 kB
Shmem:               300 kB
SReclaimable:       4000 kB
HugePages_Total:       0
`;
