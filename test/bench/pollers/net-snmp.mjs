import { promisify } from 'node:util';
import snmp from 'net-snmp';
import { pollAll, SCALARS, TABLE, version } from './job.mjs';

const user = {
  name: 'bench',
  level: snmp.SecurityLevel.authPriv,
  authProtocol: snmp.AuthProtocols.sha256,
  authKey: 'benchmark',
  privProtocol: snmp.PrivProtocols.aes,
  privKey: 'benchmark',
};

await pollAll(
  (host, port) => {
    const options = { port, timeout: 5000, retries: 5 };
    if (version === '3') return snmp.createV3Session(host, user, options);
    return snmp.createSession(host, 'public', { ...options, version: snmp.Version2c });
  },
  async (session) => {
    let values = (await promisify(session.get).call(session, SCALARS)).length;
    await promisify(session.subtree).call(session, TABLE, 25, (varbinds) => void (values += varbinds.length));
    return values;
  },
);
