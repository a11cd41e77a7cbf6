import { expect, it } from 'vitest';
import * as sctp from '../../../mibs/sctp-mib.js';
import { tunnelIfTable, tunnelInetConfigTable } from '../../../mibs/tunnel-mib.js';
import { columns, ipPrinting, links, sampleNetwork } from './sample.js';

const ASSOCIATIONS = ` ASSOC     SOCK   STY SST ST HBKT ASSOC-ID TX_QUEUE RX_QUEUE UID INODE LPORT RPORT LADDRS <-> RADDRS HBINT INS OUTS MAXRT T1X T2X RTXC wmema wmemq sndbuf rcvbuf
       0        0 2   1   3  0      60        0      496       0 188897 2905  3868  192.0.2.1 *192.0.2.9 <-> 198.51.100.1 *2001:0db8:0000:0000:0000:0000:0000:0002 \t    7500     2     4   10    1    2        9        1        0   212992   212992
       0        0 2   1   1  0       7        0        0       0 188898 2906  3868  192.0.2.1 <-> *198.51.100.1 \t    7500     1     1   10    0    0        0
`;

it("serves SCTP's counters and associations, once the kernel has them", async () => {
  const { get, rows, walk, write, problems } = await sampleNetwork({});
  expect(await walk(sctp.sctpMIB)).toEqual([]);
  write({
    'proc/net/sctp/snmp': 'SctpCurrEstab                   \t1\nSctpInSCTPPacks                 \t5000000000\n',
    'proc/sys/net/sctp/rto_min': '1000\n',
    'proc/net/sctp/assocs': ASSOCIATIONS,
    'proc/net/sctp/remaddr':
      'ADDR ASSOC_ID HB_ACT RTO MAX_PATH_RTX REM_ADDR_RTX START STATE\n198.51.100.1  60 1 750 5 0 0 0\n198.51.100.1  7 0 750 4 0 0 2\n',
  });
  expect([await get(sctp.sctpCurrEstab), await get(sctp.sctpInSCTPPacks), await get(sctp.sctpRtoMin)]).toEqual([
    1,
    5_000_000_000n,
    1000,
  ]);
  const names = ['Id', 'LocalPort', 'State', 'RemPrimAddr', 'OutStreams', 'RtxChunks'].map(
    (name) => `sctpAssoc${name}`,
  );
  expect(columns(await rows(sctp.sctpAssocTable), ...names)).toEqual([
    [7, 2906, 'cookieWait', '198.51.100.1', 1, 0],
    [60, 2905, 'established', '2001:db8::2', 4, 9],
  ]);
  expect(columns(await rows(sctp.sctpAssocLocalAddrTable), 'sctpAssocLocalAddr').flat()).toEqual([
    '192.0.2.1',
    '192.0.2.1',
    '192.0.2.9',
  ]);
  expect(columns(await rows(sctp.sctpAssocRemAddrTable), 'sctpAssocRemAddrActive', 'sctpAssocRemAddrHBActive')).toEqual(
    [
      [true, false],
      [false, true],
    ],
  );
  expect(problems).toEqual([]);
});

it('serves tunnels of each kind', async () => {
  const details = [
    'gre remote 192.0.2.2 local 192.0.2.1 ttl 64 tos inherit pmtudisc',
    'sit ip6ip remote any local any ttl inherit nopmtudisc',
    'ip6tnl ip6ip6 remote 2001:db8::2 local 2001:db8::1 hoplimit 30 encaplimit 4 tclass 0xb8 flowlabel 0x00010',
    'vti remote 192.0.2.3 local 192.0.2.1 ikey 0.0.0.1',
    'veth addrgenmode eui64',
  ];
  const lines = details.map(
    (text, at) =>
      `${at + 1}: t${at}@NONE: <NOARP> mtu 1480 qdisc noop \\    link/gre 0.0.0.0 brd 0.0.0.0 promiscuity 0 \\    ${text}`,
  );
  const { rows, problems } = await sampleNetwork({
    ...links(Object.fromEntries(details.map((_, at) => [`t${at}`, { ifindex: at + 1, type: 778 }]))),
    ...ipPrinting({ link: lines.join('\n') }),
  });
  const names = ['EncapsMethod', 'RemoteInetAddress', 'HopLimit', 'TOS', 'FlowLabel', 'EncapsLimit', 'Security'];
  expect(columns(await rows(tunnelIfTable), ...names.map((name) => `tunnelIf${name}`))).toEqual([
    ['gre', '192.0.2.2', 64, -1, undefined, -1, 'none'],
    ['direct', '0.0.0.0', 0, 0, undefined, -1, 'none'],
    ['direct', '2001:db8::2', 30, 46, 16, 4, 'none'],
    ['direct', '192.0.2.3', undefined, 0, undefined, -1, 'ipsec'],
  ]);
  expect(columns(await rows(tunnelInetConfigTable), 'tunnelInetConfigIfIndex').flat()).toEqual([1, 4, 3]);
  expect(problems).toEqual([]);
});
