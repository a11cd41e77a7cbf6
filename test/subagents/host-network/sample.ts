import { chmodSync, mkdirSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { onTestFinished } from 'vitest';
import { loggerFrom } from '../../../src/log/logger.js';
import { testSubagent } from '../../../src/master/inline/testing.js';
import { Host } from '../../../subagents/host/host.js';
import { HOST_MIBS } from '../../../subagents/host/mibs.js';
import { scratchFolder } from '../../support/scratch.js';

const MIBS = HOST_MIBS.filter(({ name }) => /^(IF|IP|IP-FORWARD|TCP|UDP)-MIB$/.test(name));

/** The network MIBs on a sample tree. Names and contents are Latin-1, one character a byte. */
export async function sampleNetwork(
  files: Record<string, string>,
  { cacheMs = 0, hasIp = true, ...network }: any = {},
) {
  const root = scratchFolder();
  const write = (more: Record<string, string>) => {
    for (const [name, content] of Object.entries(more)) {
      const path = (relative: string) => Buffer.concat([Buffer.from(`${root}/`), Buffer.from(relative, 'latin1')]);
      mkdirSync(path(dirname(name)), { recursive: true });
      writeFileSync(path(name), content, 'latin1');
      if (name === 'sbin/ip') chmodSync(join(root, name), 0o755);
    }
  };
  write(hasIp ? { ...ipPrinting({}), ...files } : files);
  const settings: any = {
    cacheMs,
    modules: MIBS.flatMap(({ modules }) => modules),
    network: { overrides: [], prefixes: [], maxInterfaces: Infinity, linkNotifications: false, ...network },
  };
  const warnings: string[] = [];
  const host = new Host(
    { settings, onChange() {} },
    loggerFrom((_, line) => warnings.push(line)),
    root,
  );
  const tested = await testSubagent({
    name: 'network',
    setup(agent) {
      for (const { setup } of MIBS) setup(agent, host);
    },
  });
  onTestFinished(tested.stop);
  // The first look at the interfaces runs in the background, and gives way at most a few times for each.
  for (let turn = 0; turn < 50; turn++) await new Promise(setImmediate);
  return { ...tested, root, host, warnings, write };
}

const DEV_HEADER = 'Inter-|   Receive |  Transmit\n face |bytes    packets errs|bytes    packets errs\n';
const ETHERNET = { type: 1, mtu: 1500, flags: '0x1003', operstate: 'up', address: '02:00:00:00:00:01', ifalias: '' };

/** /proc/net/dev and /sys/class/net for these interfaces, each given as its files and its `counters`. */
export function links(all: Record<string, Record<string, string | number>>) {
  const files: Record<string, string> = { 'proc/net/dev': DEV_HEADER };
  for (const [name, { counters = ' 0'.repeat(16), ...attributes }] of Object.entries(all)) {
    files['proc/net/dev'] += `${name.padStart(6)}:${counters}\n`;
    for (const [file, value] of Object.entries({ ...ETHERNET, ...attributes })) {
      files[`sys/class/net/${name}/${file}`] = `${value}\n`;
    }
  }
  return files;
}

/** An `ip` that prints the text whose key is among its arguments. */
export function ipPrinting(outputs: Record<string, string>) {
  const cases = Object.entries(outputs).map(([word, text]) => `*${word}*) printf '%s\\n' '${text}';;`);
  return { 'sbin/ip': `#!/bin/sh\ncase "$*" in\n${cases.join('\n')}\nesac\n` };
}

export const columns = (rows: any[], ...names: string[]) => rows.map((row) => names.map((name) => row[name]));
