import { copyFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { loadForHost } from '../../../src/cli/configuration.js';
import type { Config } from '../../../src/features/tls/config.js';
import { certificateFolder, type CertificateFolder, lacksOpenssl } from '../../support/certificates.js';

describe.skipIf(lacksOpenssl())('the lines about TLS', () => {
  let pki: CertificateFolder;
  beforeAll(() => {
    pki = certificateFolder();
    pki.make('ca', { isAuthority: true });
    pki.make('self', { isAuthority: true });
    for (const name of ['snmpd', 'second']) pki.make(name, { issuer: 'ca' });
    pki.make('old', { validity: [-2, -1] });
    copyFileSync(pki.certFile('self'), join(pki.folder, 'elsewhere.crt'));
  });
  afterAll(() => pki.dispose());

  const USUAL = 'agentAddress tlstcp:127.0.0.1\ncertSecName 20 ca --cn';
  /** The problems are those of the first line. */
  async function load(line: string, rest = USUAL) {
    const file = join(pki.folder, 'a.conf');
    writeFileSync(file, `${line}\n${rest}\nrouser -s tsm ann\n`);
    const { config, problems } = await loadForHost({ files: [file], useDefaults: false, commandLine: [] });
    const own = problems.filter(({ origin }) => origin.line === 1);
    return {
      files: (config as Config).tlsFiles!,
      problems: own.map((it) => `${it.severity}: ${it.message}`).join('\n'),
    };
  }

  test.each([
    ['x509CRLFile missing.pem', /^fatal: .*no such file.*revoked certificates/],
    ['x509CRLFile tls/ca-certs/ca.crt', /^fatal: .*holds no revocation list/],
    ['x509CRLFile', /^fatal/],
    ['x509CRLFlie a.pem', /^fatal: .*did you mean x509CRLFile/],
    ['tlsMinVersion tls1_4', /^fatal: .*weaker/],
    ['tlsAlgorithms HIGH !RSA', /^fatal/],
    ['tsmUseTransportPrefix maybe', /^fatal/],
    ['snmpTlstmAddr sink "" *', /^fatal: .*any certificate/],
    ['certSecName 10 missing --sn ann', /^fatal: there is no certificate missing.*a later certSecName/],
    ['certSecName 10 second --name ann', /^fatal/],
    ['certSecName ten second --cn', /^fatal/],
    [`certSecName 10 --md5 ${'ab'.repeat(16)} --cn`, /^fatal: .*SHA-1 or SHA-2/],
    ['[snmp] certSecName 10 second --cn', /^fatal/],
    ['certSecName 30 missing --sn ann', /^error/],
    ['certSecName 30 second --name ann', /^error/],
    ['trustCert missing', /^error/],
    ['localCert missing', /^error: .*every TLS connection is refused/],
    ['tlsAlgorithms NONSENSE', /^error: .*no cipher match/],
    ['tlsMaxVersion tls1_1', /^error: .*below the lowest/],
    ['trap2sink tlstcp:127.0.0.1 public', /^error: TLS carries no community/],
    ['trapsess tlstcp:127.0.0.1', /^error: nothing says whom to trust/],
    ['trapsess -u ann -T trust_cert=ca 127.0.0.1', /^error: -T needs/],
    ['agentXSocket tlstcp:127.0.0.1:705', /TLS is not supported here/],
    ['agentAddress dtlsudp:10161', /dtlsudp transport is not supported/],
    ['localCert old', /^warning: the certificate "old" .* expired at/],
    ['tlsMinVersion TLSv1.1', /^warning: TLS before 1.2 is weak/],
    ['tlsAlgorithms DEFAULT:@SECLEVEL=0', /^warning: .*add \[snmp\] tlsMinVersion tls1/],
    [`certSecName 10 ${'AB:'.repeat(19)}AB --CN`, /^warning: SHA-1 is weak/],
    ['tlsAlgorithms TLS_AES_256_GCM_SHA384', /^$/],
    ['trapsess --defSecurityModel=tsm -v 3 -l authPriv -T trust_cert=ca tls:127.0.0.1', /^$/],
  ])('%s', async (line, expected) => {
    expect((await load(line)).problems).toMatch(expected);
  });

  test('without a TLS address, no file is read and no line is fatal', async () => {
    expect(await load('x509CRLFile missing.pem', '')).toEqual({ files: undefined, problems: '' });
    expect((await load('tlsMinVersion tls1_4', '')).problems).toMatch(/^error/);
  });

  test('a certificate is found by name, file name, path and fingerprint', async () => {
    const hex = pki.fingerprint('second').replaceAll(':', '').toLowerCase();
    for (const line of [
      'localCert second',
      '[snmp] serverCert second.crt',
      'LOCALCERT "tls/certs/second.crt"\r',
      `defX509ServerPub ${hex}`,
    ])
      expect((await load(line)).files.policy!.endpoint.own.fingerprint).toBe(pki.fingerprint('second'));
  });

  test('only a certificate in ca-certs or in a trustCert line vouches for others', async () => {
    const { files } = await load(
      'certSecName 10 ./elsewhere.crt --cn',
      'agentAddress tls:10161\ncertSecName 20 ca --cn',
    );
    expect(files.mappings.map(({ isAuthority }) => isAuthority)).toEqual([false, true]);
  });
});
