import { expect, it } from 'vitest';
import { readConfig } from '../../subagents/host-system/sample-host.js';

it.each([
  ['disk /var/', { disks: [{ path: '/var', minKib: 100_000 }] }],
  ['DISK "/my disk" 10 % # why', { disks: [{ path: '/my disk', minPercent: 10 }] }],
  ['includeAllDisks', { allDisksMinPercent: 5 }],
  ['includeAllDisks\t10%', { allDisksMinPercent: 10 }],
  ['load 4 .5', { maxLoads: [4, 0.5, 0.5] }],
  [
    'proc a 0 2\nproc b 5',
    {
      processes: [
        { name: 'a', min: 2, max: 0 },
        { name: 'b', min: 0, max: 5 },
      ],
    },
  ],
  ['proc a\nprocfix a /bin/fix "x y"', { processes: [{ fix: '/bin/fix "x y"' }] }],
  ['diskio_exclude_ram yes\ndiskio_exclude_fd 1\ndiskio_exclude_ram no', { ioExcludedPrefixes: ['fd'] }],
  ['proc snmpd 0 0', { processes: [{ min: 0, max: 0 }] }],
  ['ignoremount -r ^/run/\\d+\\\\ # why', { ignoredMounts: [/^\/run\/\d+\\/.source] }],
  ['ignoremount -r "my \\"\\w+"', { ignoredMounts: ['my \\"\\w+'] }],
  ['ignoremount -r my\\ disk', { ignoredMounts: ['my\\ disk'] }],
  ['ignoremount -r #recycle # why', { ignoredMounts: ['#recycle'] }],
  ['realStorageUnits 1', { usesRealStorageUnits: true }],
])('reads %j', async (text, system) => {
  expect(await readConfig(text)).toMatchObject({ system, problems: [] });
});

it.each([
  ['disk / 100MB', { disks: [{ minKib: 100 }] }, '"100MB" is read as 100'],
  ['disk var', { disks: [{ path: 'var' }] }, 'write a whole path'],
  ['includeAllDisks 10', { allDisksMinPercent: 5 }, 'takes a percentage'],
  ['includeAllDisks 10% for all', { allDisksMinPercent: 10 }, '"for all" is ignored'],
  ['includeAllDisks 1%\nincludeAllDisks 2%', { allDisksMinPercent: 1 }, 'only the first'],
  ['proc systemd-journald', { processes: [{ min: 1 }] }, 'write proc systemd-journal'],
  ['proc snmpd', { processes: [{ name: 'snmpd' }] }, 'write proc agentxd'],
  ['proc a 5\nproc a 9', { processes: [{ max: 5 }] }, 'only the first "proc a"'],
  ['procfix a /bin/fix', { processes: [] }, 'no proc line before it'],
])('takes %j as snmpd does, and warns', async (text, system, message) => {
  expect(await readConfig(text)).toMatchObject({ system, problems: [expect.stringMatching(`^warning: .*${message}`)] });
});

it.each([
  ['disk', 'write disk PATH'],
  ['disk / lots', 'read as 0'],
  ['load 1,5', 'load takes numbers'],
  ['swap -1', 'must be a whole number'],
  ['procfix a', 'write procfix NAME PROG ARGS'],
  ['ignoredisk /dev/sd[z-a]', 'runs backwards'],
  ['ignoremount /a /b', 'one to a line'],
  ['ignoremount -r', 'one to a line'],
  ['ignoremount -r # why', 'one to a line'],
  ['ignoremount -r a b', 'one to a line'],
  ['ignoremount -r (', 'no regular expression'],
  ['ignoremount -r [[:digit:]]', 'write it as a range'],
  ['storageUseNFS 3', 'takes 1 to show'],
  ['skipNFSInHostResources maybe', 'yes or no'],
])('refuses %j', async (text, message) => {
  expect((await readConfig(text)).problems).toEqual([expect.stringMatching(`^error: .*${message}`)]);
});

it('refuses more lines than it has indexes for', async () => {
  expect((await readConfig('disk /\n'.repeat(5001))).problems).toEqual([
    expect.stringContaining('over 5000 disk lines'),
  ]);
});
