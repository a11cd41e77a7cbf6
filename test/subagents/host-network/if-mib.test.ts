import { mkdirSync } from 'node:fs';
import { describe, expect, it, vi } from 'vitest';
import { dot3StatsTable } from '../../../mibs/etherlike-mib.js';
import { ifNumber, ifTable, ifTableLastChange, ifXTable, linkDown, linkUp } from '../../../mibs/if-mib.js';
import { columns, links, sampleNetwork } from './sample.js';

const PATIENT = { timeout: 20_000 };

describe('IF-MIB on a sample tree', () => {
  it('keeps all 64 bits of a counter, and wraps its 32-bit twin', async () => {
    const counters = '18446744073709551615 4294967306 3 4 0 0 0 7 9007199254740993 12 13 14 0 0 0 0';
    const { rows } = await sampleNetwork(links({ eth0: { ifindex: 2, counters } }));
    expect(await rows(ifXTable)).toMatchObject([
      {
        ifHCInOctets: 2n ** 64n - 1n,
        ifHCInUcastPkts: 4294967299n,
        ifHCInMulticastPkts: 7n,
        ifHCOutOctets: 2n ** 53n + 1n,
      },
    ]);
    expect(await rows(ifTable)).toMatchObject([
      {
        ifInOctets: 2 ** 32 - 1,
        ifInUcastPkts: 3,
        ifInErrors: 3,
        ifInDiscards: 4,
        ifOutOctets: 1,
        ifOutErrors: 13,
        ifOutDiscards: 14,
      },
    ]);
  });

  it('does not count unicasts backwards when the multicasts are reported late, but follows a reset', async () => {
    const { rows, write } = await sampleNetwork({});
    const after = async (packets: number, multicasts: number) => {
      write(links({ eth0: { ifindex: 2, counters: `0 ${packets} 0 0 0 0 0 ${multicasts} 0 0 0 0 0 0 0 0` } }));
      return [(await rows(ifTable))[0].ifInUcastPkts, (await rows(ifXTable))[0].ifHCInUcastPkts];
    };
    expect(await after(1000, 100)).toEqual([900, 900n]);
    expect(await after(1010, 600)).toEqual([900, 900n]);
    expect(await after(1600, 600)).toEqual([1000, 1000n]);
    expect(await after(5, 1)).toEqual([4, 4n]);
  });

  it.each([
    [{ speed: 1000 }, 'ethernetCsmacd', 1e9, 1000],
    [{ speed: 100_000 }, 'ethernetCsmacd', 2 ** 32 - 1, 100_000],
    [{ speed: -1 }, 'ethernetCsmacd', 0, 0],
    [{ speed: 4294967295 }, 'ethernetCsmacd', 0, 0],
    [{ type: 772 }, 'softwareLoopback', 1e7, 10],
    [{ type: 65534, speed: 10_000 }, 'other', 0, 0],
  ])('gives the type and speed of %o', async (files, type, speed, highSpeed) => {
    const { rows } = await sampleNetwork(links({ x: { ifindex: 1, ...files } }));
    expect(await rows(ifTable)).toMatchObject([{ ifType: type, ifSpeed: speed }]);
    expect(await rows(ifXTable)).toMatchObject([{ ifHighSpeed: highSpeed }]);
  });

  it("serves a name's own bytes, and cuts a long alias between characters", async () => {
    const ifalias = Buffer.from(`a${'é'.repeat(40)}`).toString('latin1');
    const { get, rows, problems } = await sampleNetwork(links({ 'e\xff\xa0': { ifindex: 3, ifalias } }));
    expect(Array.from((await get(`${ifXTable.oid}.1.1.3`))!.value as Uint8Array)).toEqual([0x65, 0xff, 0xa0]);
    expect((await get(`${ifXTable.oid}.1.18.3`))!.value).toHaveLength(63);
    expect(await rows(ifTable)).toMatchObject([{ ifMtu: 1500 }]);
    expect(problems).toEqual([]);
  });

  it('leaves out an interface that has vanished, and without /sys only what lies there', async () => {
    const files = links({ gone: { ifindex: 1 }, bare: { ifindex: 2, counters: ` 5${' 0'.repeat(15)}` } });
    const { rows, warnings } = await sampleNetwork({
      'proc/net/dev': files['proc/net/dev'],
      'proc/net/dev_snmp6/bare': 'ifIndex \t2\n',
    });
    const table = await rows(ifTable);
    expect(columns(table, 'ifIndex', 'ifDescr', 'ifInOctets', 'ifMtu', 'ifOperStatus')).toEqual([
      [2, 'bare', 5, undefined, undefined],
    ]);
    expect(warnings).toEqual([expect.stringContaining('/sys does not show this network namespace')]);
  });

  it('logs a file that cannot be read once', async () => {
    const { rows, warnings, root } = await sampleNetwork(links({ eth0: { ifindex: 1 }, eth1: { ifindex: 2 } }));
    for (const name of ['eth0', 'eth1']) mkdirSync(`${root}/sys/class/net/${name}/speed`);
    await rows(ifTable);
    await rows(ifXTable);
    expect(warnings).toEqual([expect.stringContaining('/sys/class/net/eth0/speed (EISDIR)')]);
  });

  it('has a dot3StatsTable row for each Ethernet port', async () => {
    const { rows } = await sampleNetwork(
      links({
        lo: { ifindex: 1, type: 772 },
        eth0: { ifindex: 2, duplex: 'half', 'device/uevent': '', 'statistics/rx_crc_errors': 9 },
        vlan7: { ifindex: 3, uevent: 'DEVTYPE=vlan', iflink: 2 },
        ifb0: { ifindex: 5, iflink: 5 },
        lan1: { ifindex: 4, uevent: 'DEVTYPE=dsa', iflink: 2 },
      }),
    );
    expect(
      columns(await rows(dot3StatsTable), 'dot3StatsIndex', 'dot3StatsDuplexStatus', 'dot3StatsFCSErrors'),
    ).toEqual([
      [2, 'halfDuplex', 9],
      [4, 'unknown', undefined],
    ]);
  });

  it('dates a new interface, and a link that was down between two polls', async () => {
    const { rows, get, write } = await sampleNetwork(
      links({ a: { ifindex: 1, carrier_changes: 2 }, b: { ifindex: 2 } }),
    );
    expect(columns(await rows(ifTable), 'ifLastChange')).toEqual([[0], [0]]);
    expect(await get(ifTableLastChange)).toBe(0);
    // Until the uptime is above 0.
    await vi.waitUntil(
      (
        (start) => () =>
          performance.now() > start + 20
      )(performance.now()),
    );
    write(links({ a: { ifindex: 1, carrier_changes: 4 }, b: { ifindex: 2 }, c: { ifindex: 3 } }));
    const dates = columns(await rows(ifTable), 'ifLastChange').flat();
    expect(dates.map((date) => date > 0)).toEqual([true, false, true]);
    expect(await get(ifTableLastChange)).toBe(dates[2]);
    expect(columns(await rows(ifTable), 'ifLastChange').flat()).toEqual(dates);
  });

  it.each([
    [0, 2],
    [60_000, 1],
  ])('with a cache time of %i ms counts %i after an interface is added', async (cacheMs, count) => {
    const { get, write } = await sampleNetwork(links({ a: { ifindex: 1 } }), { cacheMs });
    expect(await get(ifNumber)).toBe(1);
    write(links({ a: { ifindex: 1 }, b: { ifindex: 2 } }));
    expect(await get(ifNumber)).toBe(count);
  });

  it('reads only the list of interfaces for the Get of a counter', async () => {
    const counters = ` 5${' 0'.repeat(15)}`;
    const { get, host, write } = await sampleNetwork({
      ...links({ a: { ifindex: 1, counters } }),
      'sys/kernel/uevent_seqnum': '7\n',
    });
    await get(ifNumber);
    const locate = vi.spyOn(host.files, 'locate');
    expect(await get(`${ifXTable.oid}.1.6.1`)).toMatchObject({ value: 5n });
    expect([...new Set(locate.mock.calls.flat())]).toEqual(['/sys/kernel/uevent_seqnum', '/proc/net/dev']);
    write({ ...links({ a: { ifindex: 2, counters } }), 'sys/kernel/uevent_seqnum': '9\n' });
    expect(await get(`${ifXTable.oid}.1.6.2`)).toMatchObject({ value: 5n });
  });

  it('gives the same rows whether their files are read at once or cell by cell', async () => {
    const files = links({ a: { ifindex: 1, speed: 100, ifalias: 'up' }, b: { ifindex: 2, flags: '0x1102' } });
    const [lazy, eager] = [await sampleNetwork(files), await sampleNetwork(files, { cacheMs: 60_000 })];
    for (const table of [ifTable, ifXTable]) expect(await eager.rows(table)).toEqual(await lazy.rows(table));
    expect(columns(await eager.rows(ifXTable), 'ifHighSpeed', 'ifPromiscuousMode')).toEqual([
      [100, false],
      [0, true],
    ]);
  });

  it('keeps silent about a link for which a manager has disabled it', async () => {
    const both = (operstate: string) => links({ a: { ifindex: 1, operstate }, b: { ifindex: 2, operstate } });
    const { notifications, write, set } = await sampleNetwork(both('up'), { linkNotifications: true });
    await set(ifXTable, { ifIndex: 1 }, { ifLinkUpDownTrapEnable: 'disabled' });
    write(both('down'));
    await expect.poll(() => notifications.map(({ varbinds }) => varbinds[0].value), PATIENT).toEqual([2]);
  });

  it('notifies of links that go down, come up, vanish and appear', async () => {
    const down = { operstate: 'lowerlayerdown' };
    const before = links({ a: { ifindex: 1 }, b: { ifindex: 2, ...down }, c: { ifindex: 3 }, same: { ifindex: 9 } });
    const { notifications, write, rows } = await sampleNetwork(before, { linkNotifications: true });
    expect((await rows(ifXTable))[0].ifLinkUpDownTrapEnable).toBe('enabled');
    write(
      links({
        a: { ifindex: 1, ...down },
        b: { ifindex: 2 },
        d: { ifindex: 4 },
        e: { ifindex: 5, ...down },
        same: { ifindex: 9 },
      }),
    );
    await expect
      .poll(() => notifications.map(({ oid, varbinds }) => [oid, ...varbinds.map(({ value }) => value)]), PATIENT)
      .toEqual([
        [linkDown.oid, 3, 2, 6],
        [linkDown.oid, 1, 1, 2],
        [linkUp.oid, 2, 1, 1],
        [linkUp.oid, 4, 1, 1],
      ]);
  });
});
