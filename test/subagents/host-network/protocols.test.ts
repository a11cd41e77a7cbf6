import { mkdirSync, symlinkSync } from 'node:fs';
import { endianness } from 'node:os';
import fc from 'fast-check';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import {
  inetCidrRouteNumber,
  inetCidrRouteTable,
  ipCidrRouteNumber,
  ipCidrRouteTable,
} from '../../../mibs/ip-forward-mib.js';
import * as ip from '../../../mibs/ip-mib.js';
import * as tcp from '../../../mibs/tcp-mib.js';
import { udpEndpointTable } from '../../../mibs/udp-mib.js';
import { columns, ipPrinting, links, sampleNetwork } from './sample.js';

const LINKS = links({ lo: { ifindex: 1 }, eth0: { ifindex: 2 }, eth1: { ifindex: 3 } });
const NONE = '0'.repeat(32);
const word = (hex: string) =>
  (endianness() === 'LE' ? Buffer.from(hex, 'hex').swap32().toString('hex') : hex).toUpperCase();
const socket = (local: string, port: string, remote: string, remotePort: string, state: string, inode: number) =>
  `   0: ${word(local)}:${port} ${word(remote)}:${remotePort} ${state} 00000000:00000000 00:00000000 00000000  0  0 ${inode} 1\n`;
const route4 = (device: string, to: string, via: string, flags: string, metric: number, mask: string) =>
  `${device}\t${word(to)}\t${word(via)}\t${flags}\t0\t0\t${metric}\t${word(mask)}\t0\t0\t0   \n`;
const route6 = (to: string, length: string, via: string, metric: string, flags: string, device: string) =>
  `${to.padEnd(32, '0')} ${length} ${NONE} 00 ${via} ${metric} 00000001 00000000 ${flags}     ${device}\n`;
const LINK_LOCAL = `fe80${'1'.padStart(28, '0')}`;

/** For a Get, since a walk would run over into the other tables. */
const PORT_80 = `${tcp.tcpConnTable.oid}.1.3.0.0.0.0.80.0.0.0.0.0`;

const SAMPLE = {
  'proc/net/snmp': `Ip: Forwarding InReceives ForwDatagrams OutRequests OutDiscards OutNoRoutes FragOKs FragFails FragCreates
Ip: 1 4294967297 20 1000 1 2 3 4 9
Icmp: InMsgs OutMsgs\nIcmp: 5 6\nIcmpMsg: InType3 OutType40\nIcmpMsg: 5 6
Tcp: MaxConn InSegs\nTcp: -1 4294967298\n`,
  'proc/net/netstat': 'IpExt: InNoRoutes InOctets\nIpExt: 7 9007199254740993\n',
  'proc/net/snmp6': 'Ip6InReceives \t11\nIcmp6InType135 \t2\n',
  'proc/net/tcp': `  sl  local_address rem_address   st\n${[
    socket('00000000', '0050', '00000000', '0000', '0A', 10),
    socket('00000000', '0050', '00000000', '0000', '0A', 11),
    socket('c0000201', '0050', 'c0000202', 'C000', '06', 0),
  ].join('')}`,
  'proc/net/tcp6': socket(LINK_LOCAL, '0016', `20010db8${'2'.padStart(24, '0')}`, 'C001', '01', 12),
  'proc/net/udp': socket('00000000', '0035', '00000000', '0000', '07', 13),
  'proc/net/route': `Iface\tDestination\tGateway\n${[
    route4('eth0', '00000000', 'c00002fe', '0003', 10, '00000000'),
    route4('eth0', '00000000', 'c00002fe', '0003', 20, '00000000'),
    route4('*', '0a010000', '00000000', '0001', -1, 'ffff0000'),
  ].join('')}`,
  'proc/net/ipv6_route': [
    route6('', '00', LINK_LOCAL, '00000400', '08400003', 'eth0'),
    route6('20010db8', '20', LINK_LOCAL, '00000005', '00000003', 'eth0'),
    route6('20010db8', '20', LINK_LOCAL, '00000005', '00000003', 'eth1'),
    route6('20010dbb', '20', NONE, '00000400', '00200200', 'lo'),
    route6('', '00', NONE, 'ffffffff', '00200200', 'lo'),
  ].join(''),
  'proc/net/if_inet6': `${LINK_LOCAL} 02 40 20 80 eth0\n${LINK_LOCAL} 03 40 20 80 eth1\n20010db8${'f'.repeat(24)} 02 3c 00 21 eth0\n`,
  'proc/net/arp':
    'IP address HW type Flags\n192.0.2.2 0x1 0x2 02:00:00:00:00:02 * eth0\n192.0.2.3 0x1 0x0 00:00:00:00:00:00 * eth0\n',
};

const IP = ipPrinting({
  address: `2: eth0    inet 192.0.2.1/24 metric 100 brd 192.0.2.255 scope global dynamic eth0\\  valid_lft 9sec
3: eth1    inet 10.0.0.1 peer 10.0.0.2/32 scope global eth1:a\\  valid_lft forever`,
  neigh: `192.0.2.3 dev eth0  used 0/60/0probes 0 FAILED
fe80::2 dev eth1 lladdr 02:00:00:00:00:02 router ref 1 used 1/2/9999 probes 0 STALE`,
  route: `default via fe80::1 dev eth0 proto ra metric 1024 expires 99sec pref high
2001:db8::/32 metric 5 pref medium\\\tnexthop via fe80::1 dev eth0 weight 1 \\\tnexthop via fe80::1 dev eth1 weight 1
blackhole 2001:dbb::/32 dev lo metric 1024 pref medium`,
});

const open = (more = {}, options = {}) => sampleNetwork({ ...LINKS, ...SAMPLE, ...more }, options);

describe('the IP, TCP and UDP MIBs on a sample tree', () => {
  it('reads counters by name, and leaves out those that the kernel lacks', async () => {
    const { get, rows } = await open();
    const scalars = [ip.ipForwarding, ip.ipInReceives, ip.ipInDelivers, tcp.tcpMaxConn, tcp.tcpInSegs, tcp.tcpHCInSegs];
    expect(await Promise.all(scalars.map((scalar) => get(scalar)))).toEqual([
      'forwarding',
      1,
      undefined,
      -1,
      2,
      4294967298n,
    ]);
    const names = ['HCInReceives', 'HCInOctets', 'InForwDatagrams', 'OutFragReqds', 'OutTransmits'];
    expect(columns(await rows(ip.ipSystemStatsTable), ...names.map((name) => `ipSystemStats${name}`))).toEqual([
      [4294967297n, 9007199254740993n, 27, 7, 1000],
      [11n, undefined, undefined, undefined, undefined],
    ]);
    const counted = (await rows(ip.icmpMsgStatsTable)).filter(
      (row) => row.icmpMsgStatsInPkts || row.icmpMsgStatsOutPkts,
    );
    expect(counted.map(Object.values)).toEqual([
      ['ipv4', 3, 5, 0],
      ['ipv4', 40, 0, 6],
      ['ipv6', 135, 2, 0],
    ]);
  });

  it('has counters by interface for those with IPv6, and reads only the file of the one that is asked for', async () => {
    const { get, rows, host } = await open({
      'proc/net/dev_snmp6/lo': 'ifIndex \t1\nIp6InReceives \t4294967297\n',
      'proc/net/dev_snmp6/eth1': 'ifIndex \t3\nIp6InReceives \t7\n',
    });
    const names = ['IfIndex', 'InReceives', 'HCInReceives', 'InOctets'].map((name) => `ipIfStats${name}`);
    expect(columns(await rows(ip.ipIfStatsTable), ...names)).toEqual([
      [1, 1, 4294967297n, undefined],
      [3, 7, 7n, undefined],
    ]);
    const locate = vi.spyOn(host.files, 'locate');
    expect(await get(`${ip.ipIfStatsTable.oid}.1.3.2.3`)).toMatchObject({ value: 7 });
    expect(locate.mock.calls.flat().filter((path) => path.includes('dev_snmp6/'))).toEqual([
      '/proc/net/dev_snmp6/eth1',
    ]);
  });

  it('lists sockets with their processes, and listeners that share a port once', async () => {
    const { rows, root, problems } = await open();
    mkdirSync(`${root}/proc/77/fd`, { recursive: true });
    for (const inode of [10, 12]) symlinkSync(`socket:[${inode}]`, `${root}/proc/77/fd/${inode}`);
    expect((await rows(tcp.tcpListenerTable)).map(Object.values)).toEqual([['ipv4', '0.0.0.0', 80, 77]]);
    expect((await rows(tcp.tcpConnectionTable)).map(Object.values)).toEqual([
      ['ipv4', '192.0.2.1', 80, 'ipv4', '192.0.2.2', 49152, 'timeWait', 0],
      ['ipv6', 'fe80::1', 22, 'ipv6', '2001:db8::2', 49153, 'established', 77],
    ]);
    expect(columns(await rows(tcp.tcpConnTable), 'tcpConnState')).toEqual([['listen'], ['timeWait']]);
    expect(problems).toEqual([]);
  });

  it('reads a long list of sockets only up to the last listener, for the listeners', async () => {
    const listener = (port: string) => socket('00000000', port, '00000000', '0000', '0A', 0);
    const connections = socket('c0000201', '0050', 'c0000202', 'C000', '01', 0).repeat(1000);
    const { rows } = await sampleNetwork({
      'proc/net/tcp': `sl\n${listener('0050')}${listener('0016')}${connections}${listener('0001')}`,
      'proc/net/tcp6': socket(NONE, '0019', NONE, '0000', '0A', 0),
    });
    expect(columns(await rows(tcp.tcpListenerTable), 'tcpListenerLocalPort').flat()).toEqual([22, 80, 25]);
  });

  it.each([
    ['shares a short list of sockets between its tables', 1, 80],
    ['reads a long list of sockets for each table', 1000, 81],
  ])('%s', async (_, count, port) => {
    const list = (hex: string) => ({
      'proc/net/tcp': socket('00000000', hex, '00000000', '0000', '0A', 0).repeat(count),
    });
    const { get, rows, write } = await sampleNetwork(list('0050'), { cacheMs: 60_000 });
    expect(await get(PORT_80)).toMatchObject({ value: 80 });
    write(list('0051'));
    expect(await rows(tcp.tcpListenerTable)).toMatchObject([{ tcpListenerLocalPort: port }]);
  });

  it.each([0, 1000])('lets the rows of a shared list expire with it, beside %i sockets of IPv6', async (count) => {
    vi.useFakeTimers({ toFake: ['performance'] });
    onTestFinished(() => void vi.useRealTimers());
    const list = (hex: string) => ({ 'proc/net/tcp': socket('00000000', hex, '00000000', '0000', '0A', 0) });
    const { get, rows, write } = await sampleNetwork(list('0050'), { cacheMs: 60_000 });
    await get(PORT_80);
    write({ ...list('0051'), 'proc/net/tcp6': socket(NONE, '0019', NONE, 'C000', '01', 0).repeat(count) });
    vi.advanceTimersByTime(50_000);
    expect(await rows(tcp.tcpListenerTable)).toMatchObject([{ tcpListenerLocalPort: 80 }]);
    vi.advanceTimersByTime(11_000);
    expect(await rows(tcp.tcpListenerTable)).toMatchObject([{ tcpListenerLocalPort: 81 }]);
  });

  it("finds the process of a socket that is newer than another table's search", async () => {
    const { get, rows, root } = await sampleNetwork(
      { 'proc/net/tcp6': SAMPLE['proc/net/tcp6'], 'proc/net/udp': SAMPLE['proc/net/udp'] },
      { cacheMs: 60_000 },
    );
    const index = '2.16.254.128.0.0.0.0.0.0.0.0.0.0.0.0.0.1.22.2.16.32.1.13.184.0.0.0.0.0.0.0.0.0.0.0.2.49153';
    expect(await get(`${tcp.tcpConnectionTable.oid}.1.8.${index}`)).toMatchObject({ value: 0 });
    mkdirSync(`${root}/proc/78/fd`, { recursive: true });
    symlinkSync('socket:[13]', `${root}/proc/78/fd/3`);
    expect(await rows(udpEndpointTable)).toMatchObject([{ udpEndpointInstance: 13, udpEndpointProcess: 78 }]);
  });

  it.each([
    ['/proc', {}],
    ['ip, when there are many', { ...IP, 'proc/net/rt6_stats': '0 0 0 ffff 0 0 0\n', 'proc/net/ipv6_route': '' }],
  ])('reads routes from %s', async (_, more) => {
    const { rows, get, problems } = await open(more);
    const names = ['Dest', 'PfxLen', 'NextHop', 'IfIndex', 'Type', 'Metric1'].map((name) => `inetCidrRoute${name}`);
    expect(columns(await rows(inetCidrRouteTable), ...names)).toEqual([
      ['0.0.0.0', 0, '192.0.2.254', 2, 'remote', 10],
      ['10.1.0.0', 16, '0.0.0.0', 0, 'blackhole', 2 ** 31 - 1],
      ['::', 0, 'fe80::1', 2, 'remote', 1024],
      ['2001:db8::', 32, 'fe80::1', 2, 'remote', 5],
      ['2001:db8::', 32, 'fe80::1', 3, 'remote', 5],
      ['2001:dbb::', 32, '::', 1, 'reject', 1024],
    ]);
    expect(await get(inetCidrRouteNumber)).toBe('proc/net/rt6_stats' in more ? 2 + 0xffff : 6);
    expect(columns(await rows(ipCidrRouteTable), 'ipCidrRouteMask')).toEqual([['0.0.0.0'], ['255.255.0.0']]);
    expect(
      columns(
        await rows(ip.ipDefaultRouterTable),
        'ipDefaultRouterAddress',
        'ipDefaultRouterLifetime',
        'ipDefaultRouterPreference',
      ),
    ).toEqual([
      ['192.0.2.254', 65535, 'medium'],
      ['fe80::1', undefined, 'high'],
    ]);
    expect(problems).toEqual([]);
  });

  it('gives every route once and in order, wherever a walk starts', async () => {
    const { walk, get, write, problems } = await open({ 'proc/net/ipv6_route': '' });
    const route = fc.record({
      to: fc.constantFrom('00000000', '0a000000', '0a0000ff', '64000000', 'c0000200'),
      mask: fc.constantFrom('00000000', 'ff000000', 'ffffff80'),
      via: fc.constantFrom('00000000', '09000001', 'c00002fe'),
      device: fc.constantFrom('eth0', 'eth1'),
    });
    await fc.assert(
      fc.asyncProperty(fc.array(route, { minLength: 1, maxLength: 8 }), async (routes) => {
        const lines = routes.map(({ device, to, via, mask }) => route4(device, to, via, '0001', 0, mask));
        write({ 'proc/net/route': lines.join('') });
        const keys = routes.map(({ device, to, via, mask }) => [to, mask, via, via === '00000000' && device].join());
        const cells = await walk(`${inetCidrRouteTable.oid}.1.7`);
        expect([cells.length, await get(inetCidrRouteNumber)]).toEqual(Array(2).fill(new Set(keys).size));
        for (const cell of cells) expect(await get(cell.oid)).toMatchObject({ value: cell.value });
        const narrow = new Set(keys.map((key) => key.replace(/,\w+$/, '')));
        expect(await walk(`${ipCidrRouteTable.oid}.1.5`)).toHaveLength(narrow.size);
      }),
      { numRuns: 10 },
    );
    expect(problems).toEqual([]);
  });

  it('reads only the head of a long routing table for its first row, and none of it for the count', async () => {
    const destinations = Array.from({ length: 5000 }, (_, at) => (0x0a00_0000 + at).toString(16).padStart(8, '0'));
    const { get, host, walk } = await open({
      'proc/net/route': destinations.map((to) => route4('eth0', to, '00000000', '0001', 0, 'ffffffff')).join(''),
      'proc/net/fib_triestat': 'Basic info\nMain:\n\tPrefixes:       600000\nLocal:\n\tPrefixes:       3\n',
    });
    let linesRead = 0;
    const lines = host.files.lines.bind(host.files);
    vi.spyOn(host.files, 'lines').mockImplementation(function* (path) {
      for (const line of lines(path)) yield (linesRead++, line);
    });
    expect([await get(ipCidrRouteNumber), linesRead]).toEqual([600_000, 0]);
    expect(await get('.1.3.6.1.2.1.4.21.1.2.10.0.0.0')).toMatchObject({ value: 2 });
    expect(linesRead).toBe(2);
    vi.restoreAllMocks();
    expect(await get('.1.3.6.1.2.1.4.21.1.2.10.0.19.135')).toMatchObject({ value: 2 });
    expect(await walk('.1.3.6.1.2.1.4.21.1.2.10.0.19')).toHaveLength(136);
  });

  it('lists addresses, each pointing at its prefix', async () => {
    const { rows, get, problems } = await open(IP);
    const addresses = await rows(ip.ipAddressTable);
    expect(
      columns(addresses, 'ipAddressAddr', 'ipAddressIfIndex', 'ipAddressType', 'ipAddressOrigin', 'ipAddressStatus'),
    ).toEqual([
      ['10.0.0.1', 3, 'unicast', 'manual', 'preferred'],
      ['192.0.2.1', 2, 'unicast', 'manual', 'preferred'],
      ['192.0.2.255', 2, 'broadcast', 'manual', 'preferred'],
      ['2001:db8:ffff:ffff:ffff:ffff:ffff:ffff', 2, 'unicast', 'random', 'deprecated'],
      ['fe80::1', 2, 'unicast', 'linklayer', 'preferred'],
    ]);
    const origins = await Promise.all(addresses.map(async (row) => (await get(row.ipAddressPrefix!))?.value));
    expect(origins).toEqual([2, 2, 2, 5, 3]);
    expect(await rows(ip.ipAddressPrefixTable)).toContainEqual(
      expect.objectContaining({ ipAddressPrefixPrefix: '2001:db8:ffff:fff0::' }),
    );
    expect(problems).toEqual([]);
  });

  it('does not count transmissions backwards when a packet finds no route', async () => {
    const { rows, write } = await open();
    for (const noRoutes of [0, 7]) {
      const names = 'OutRequests ForwDatagrams OutDiscards OutNoRoutes FragOKs FragFails FragCreates';
      write({ 'proc/net/snmp': `Ip: ${names}\nIp: 100 0 0 ${noRoutes} 0 0 0\n` });
      expect((await rows(ip.ipSystemStatsTable))[0].ipSystemStatsHCOutTransmits).toBe(100n);
    }
  });

  it('has the neighbours of both versions', async () => {
    const { rows } = await open(IP);
    const names = ['IfIndex', 'NetAddress', 'State', 'LastUpdated'].map((name) => `ipNetToPhysical${name}`);
    expect(columns(await rows(ip.ipNetToPhysicalTable), ...names)).toEqual([[3, 'fe80::2', 'stale', 0]]);
    expect(columns(await rows(ip.ipNetToMediaTable), 'ipNetToMediaNetAddress')).toEqual([['192.0.2.2']]);
  });

  it.each([
    ['02:00:00:00:00:fe', '0200000000fe'],
    ['02:11:22:33:44:55:66:77', '0211223344556677'],
    ['203.0.113.7', 'cb007107'],
    ['2001:db8::7', '20010db8000000000000000000000007'],
    ['2001:db8:0:1:2:3:4:5', '20010db8000000010002000300040005'],
    ['2001:db8::', '20010db8000000000000000000000000'],
    ['::ffff:192.0.2.1', '00000000000000000000ffffc0000201'],
    ['0.0.0.0', ''],
    ['::', ''],
  ])('gives the octets of a neighbour at the link address %s', async (printed, hex) => {
    const { rows } = await open(ipPrinting({ neigh: `fe80::2 dev eth1 lladdr ${printed} PERMANENT` }));
    const [row] = await rows(ip.ipNetToPhysicalTable);
    expect(Buffer.from(row.ipNetToPhysicalPhysAddress!).toString('hex')).toBe(hex);
  });

  it.each([
    ['is missing', {}, /install iproute2/],
    ['fails', { 'sbin/ip': '#!/bin/sh\necho Cannot open netlink socket >&2; exit 1' }, /Cannot open netlink socket/],
  ])('serves what it can, and says so once, when ip %s', async (_, more, message) => {
    const { rows, warnings } = await open(more, { hasIp: false });
    await rows(ip.ipNetToPhysicalTable);
    expect(columns(await rows(ip.ipNetToPhysicalTable), 'ipNetToPhysicalNetAddress')).toEqual([['192.0.2.2']]);
    expect(await rows(ip.ipAddrTable)).toContainEqual(
      expect.objectContaining({ ipAdEntAddr: '127.0.0.1', ipAdEntIfIndex: 1 }),
    );
    expect(warnings.filter((line) => line.includes('neighbours'))).toEqual([expect.stringMatching(message)]);
  });

  it('has no rows, and no errors, in an empty tree', async () => {
    const { walk, problems, warnings } = await sampleNetwork({});
    expect((await walk()).filter(({ oid }) => !oid.endsWith('.0'))).toEqual([]);
    expect([...problems, ...warnings]).toEqual([]);
  });

  it('walks to the end however the files are cut or garbled', async () => {
    const files = { ...SAMPLE, 'proc/net/dev': LINKS['proc/net/dev'] };
    const { walk, write } = await open({}, { hasIp: false });
    const damage = fc.tuple(
      fc.nat(),
      fc.nat(40),
      fc.string({ unit: fc.constantFrom(...' \t\n:-09Ff\xff'), maxLength: 4 }),
    );
    await fc.assert(
      fc.asyncProperty(damage, async ([at, cut, added]) => {
        const garble = (text: string) => text.slice(0, at % text.length) + added + text.slice((at % text.length) + cut);
        write(Object.fromEntries(Object.entries(files).map(([name, text]) => [name, garble(text)])));
        expect((await walk()).map(({ oid }) => oid)).toContain('.1.3.6.1.2.1.31.1.5.0');
      }),
      { numRuns: 20 },
    );
  });
});
