import { chmodSync } from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished, test, vi } from 'vitest';
import { socketFactsByInode } from '../../src/transport/socket-facts.js';
import { scratchFolder } from '../support/scratch.js';

vi.mock('node:fs/promises', async (original) => ({
  ...(await original<object>()),
  readFile: async () => '0::/system.slice/agentxd.service\n',
}));

const SOCKET = 'udp UNCONN 0 0 0.0.0.0:161 0.0.0.0:* ino:7 sk:1 cgroup:/system.slice/agentxd.socket <->';
const unit = (deny = '') => `IPAddressDeny=${deny}\nRestrictNetworkInterfaces=~\nLoadState=loaded\n\n`;

test.each([
  ['no filter', unit() + unit() + unit(), false],
  ['IPAddressDeny= in its unit', unit() + unit() + unit('0.0.0.0/0 ::/0'), true],
  ['IPAddressDeny= in a slice', unit() + unit('0.0.0.0/0') + unit(), true],
  ['no answer from systemd', '', undefined],
])('a socket with %s is known as such', async (_, shown, isFiltered) => {
  const folder = scratchFolder({ ss: `#!/bin/sh\necho '${SOCKET}'`, systemctl: `#!/bin/sh\necho '${shown}'` });
  for (const name of ['ss', 'systemctl']) chmodSync(join(folder, name), 0o755);
  vi.stubEnv('PATH', folder);
  onTestFinished(() => void vi.unstubAllEnvs());
  expect(await socketFactsByInode(['7'])).toEqual(new Map([['7', { isDualStack: false, isFiltered }]]));
});
