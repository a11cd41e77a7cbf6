import { certificateFolder } from '../support/certificates.js';
import { freePort } from '../support/ports.js';
import { run } from '../support/process.js';
import { type Agent, withAgent } from './agents.js';
import { medians } from './median.js';

export interface TlsWalk {
  readonly oid: string;
  setUp?(agent: Agent): Promise<unknown>;
}

const WALKS_PER_RUN = 5;

/** Values a second for Net-SNMP's snmpbulkwalk, with its start and handshake. It has only TLS 1.0, so both agents use that. */
export async function walkOverTls({ oid, setUp }: TlsWalk) {
  const pki = certificateFolder();
  pki.make('snmpd');
  pki.make('snmpapp');
  const ports = [await freePort(), await freePort()];
  const level0 = 'DEFAULT:@SECLEVEL=0';
  const config = (port: number) =>
    [
      `agentAddress tlstcp:127.0.0.1:${port}`,
      '[snmp] localCert snmpd',
      `[snmp] tlsAlgorithms ${level0}`,
      '[snmp] tlsMinVersion tls1',
      'certSecName 10 snmpapp --cn',
      'rouser -s tsm snmpapp priv',
    ].join('\n');
  const identity = ['-T', 'our_identity=snmpapp', '-T', 'their_identity=snmpd', `--tlsAlgorithms=${level0}`];
  const shared = { SNMPCONFPATH: pki.folder };
  const env = { ...process.env, ...shared, MIBS: '', SNMP_PERSISTENT_DIR: `${pki.folder}/state` };

  const rate = (port: number) => async () => {
    const start = performance.now();
    let values = 0;
    for (let walk = 0; walk < WALKS_PER_RUN; walk++) {
      const { code, lines, stderr } = await run(
        'snmpbulkwalk',
        [...identity, '-On', '-Cr50', `tlstcp:127.0.0.1:${port}`, oid],
        { env },
      );
      if (code !== 0 || lines.length < 100) throw new Error(`the walk over TLS failed: ${stderr}`);
      values += lines.filter((line) => line.startsWith(oid)).length;
    }
    return (1000 * values) / (performance.now() - start);
  };
  const measure = async (agents: Agent[]) => {
    for (const agent of agents) await setUp?.(agent);
    return medians(ports.map(rate));
  };
  try {
    return await withAgent(
      'snmpd',
      config(ports[0]),
      (theirs) => withAgent('agentxd', config(ports[1]), (ours) => measure([theirs, ours]), shared),
      shared,
    );
  } finally {
    pki.dispose();
  }
}
