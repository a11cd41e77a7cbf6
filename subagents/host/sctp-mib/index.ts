import type { Agent, Row } from 'agentxd';
import * as mib from '../../../mibs/sctp-mib.js';
import { fields } from '../files.js';
import type { Host } from '../host.js';
import { parseInet } from '../network/inet.js';
import { readPairs } from '../network/statistics.js';
import { MibReader } from '../optional/reader.js';
import { mapInSlices } from '../slices.js';
import { toCount } from '../system/common.js';

type Association = Row<typeof mib.sctpAssocTable> & {
  readonly sctpAssocId: number;
  readonly sctpAssocStartTime: number;
  readonly localAddresses: readonly string[];
};

const SCALARS = Object.values(mib).filter((object) => typeof object === 'object' && 'type' in object);
const SYSCTLS: Readonly<Record<string, string>> = {
  sctpRtoMin: 'rto_min',
  sctpRtoMax: 'rto_max',
  sctpRtoInitial: 'rto_initial',
  sctpValCookieLife: 'valid_cookie_life',
  sctpMaxInitRetr: 'max_init_retransmits',
};
/** As for tcpMaxConn, -1 says that there is no fixed limit. */
const CONSTANTS = { sctpDiscontinuityTime: 0, sctpRtoAlgorithm: 'vanj', sctpMaxAssocs: -1 };
/** In the kernel's order, from 0. */
const STATES = [
  'closed',
  'cookieWait',
  'cookieEchoed',
  'established',
  'shutdownPending',
  'shutdownSent',
  'shutdownReceived',
  'shutdownAckSent',
] as const;
const PATH_INACTIVE = '0';

/** RFC 3873. The heartbeat interval and a path's timeout are left out, as /proc gives them in the kernel's ticks. */
export function sctpMib(agent: Agent, host: Host): MibReader {
  let startTimes: ReadonlyMap<number, number> | undefined;
  // The kernel keeps no times, so an association is dated when it is first seen. Those of the first reading have 0.
  const associations = host.cached(async () => {
    const now = startTimes ? agent.uptime() : 0;
    const all = await mapInSlices(host.files.lines('/proc/net/sctp/assocs'), (line) =>
      parseAssociation(line, (id) => startTimes?.get(id) ?? now),
    );
    startTimes = new Map(all.map(({ sctpAssocId, sctpAssocStartTime }) => [sctpAssocId, sctpAssocStartTime]));
    return all;
  });
  return new MibReader(host)
    .scalars(SCALARS, () => scalarValues(host))
    .table(mib.sctpAssocTable, associations)
    .table(mib.sctpAssocLocalAddrTable, async () => (await mapInSlices(await associations(), localRows)).flat())
    .table(mib.sctpAssocRemAddrTable, async () => {
      await associations();
      return mapInSlices(host.files.lines('/proc/net/sctp/remaddr'), (line) => remoteRow(line, startTimes!));
    });
}

function scalarValues({ files }: Host): Record<string, unknown> {
  const counters = readPairs(files, '/proc/net/sctp/snmp');
  const valueOf = (name: string): unknown =>
    SYSCTLS[name] ? files.number(`/proc/sys/net/sctp/${SYSCTLS[name]}`) : counters.get(`S${name.slice(1)}`);
  return { ...Object.fromEntries(SCALARS.map(({ name }) => [name, valueOf(name)])), ...CONSTANTS };
}

/** Thirteen numbers, the local addresses, "<->", the remote ones, and more numbers. A star marks the primary. */
function parseAssociation(line: string, startTimeOf: (id: number) => number): Association | undefined {
  const words = fields(line);
  const [id, arrow] = [toCount(words[6]), words.indexOf('<->')];
  if (!id || arrow < 13) return undefined;
  const remote = words.slice(arrow + 1);
  const primary = parseInet(remote.find((word) => word.startsWith('*'))?.slice(1));
  const [, inStreams, outStreams, maxRetries, t1, t2, resent] = remote
    .map(toCount)
    .filter((count) => count !== undefined);
  return {
    sctpAssocId: id,
    sctpAssocLocalPort: toCount(words[11]),
    sctpAssocRemPort: toCount(words[12]),
    sctpAssocRemPrimAddrType: primary?.version,
    sctpAssocRemPrimAddr: primary?.octets,
    sctpAssocState: STATES[Number(words[4])],
    sctpAssocInStreams: inStreams,
    sctpAssocOutStreams: outStreams,
    sctpAssocMaxRetr: maxRetries,
    sctpAssocT1expireds: t1,
    sctpAssocT2expireds: t2,
    sctpAssocRtxChunks: resent,
    sctpAssocStartTime: startTimeOf(id),
    sctpAssocDiscontinuityTime: 0,
    localAddresses: words.slice(13, arrow),
  };
}

function localRows({
  sctpAssocId,
  sctpAssocStartTime,
  localAddresses,
}: Association): Row<typeof mib.sctpAssocLocalAddrTable>[] {
  return localAddresses
    .flatMap((text) => parseInet(text.replace('*', '')) ?? [])
    .map(({ version, octets }) => ({
      sctpAssocId,
      sctpAssocLocalAddrType: version,
      sctpAssocLocalAddr: octets,
      sctpAssocLocalAddrStartTime: sctpAssocStartTime,
    }));
}

function remoteRow(
  line: string,
  startTimes: ReadonlyMap<number, number>,
): Row<typeof mib.sctpAssocRemAddrTable> | undefined {
  const [text, id, heartbeat, , maxRetries, , , state] = fields(line);
  const address = parseInet(text);
  if (!address || !startTimes.has(Number(id))) return undefined;
  return {
    sctpAssocId: Number(id),
    sctpAssocRemAddrType: address.version,
    sctpAssocRemAddr: address.octets,
    sctpAssocRemAddrActive: state === undefined ? undefined : state !== PATH_INACTIVE,
    sctpAssocRemAddrHBActive: heartbeat !== '0',
    sctpAssocRemAddrMaxPathRtx: toCount(maxRetries),
    sctpAssocRemAddrStartTime: startTimes.get(Number(id)),
  };
}
