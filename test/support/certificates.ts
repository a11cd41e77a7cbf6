import { execFileSync } from 'node:child_process';
import { X509Certificate } from 'node:crypto';
import { appendFileSync, mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { lacksProgram } from './requirements.js';

export const lacksOpenssl = () => lacksProgram('openssl', 'openssl');

interface Wish {
  /** Self-signed without one. */
  issuer?: string;
  subject?: string;
  isAuthority?: boolean;
  extensions?: string[];
  /** Days from now. */
  validity?: [from: number, to: number];
}

const stamp = (days: number) => new Date(Date.now() + days * 86_400_000).toISOString().replace(/[-:T]|\.\d+/g, '');

/** A folder with `tls/certs`, `tls/ca-certs` and `tls/private`, as Net-SNMP lays them out. The caller disposes of it. */
export function certificateFolder() {
  const folder = mkdtempSync(join(tmpdir(), 'agentxd-'));
  for (const name of ['tls/certs', 'tls/ca-certs', 'tls/private', 'work'])
    mkdirSync(join(folder, name), { recursive: true });
  const files = new Map<string, string>();
  const work = (name: string) => join(folder, 'work', name);
  const keyFile = (name: string) => join(folder, 'tls/private', `${name}.key`);
  const certFile = (name: string) => files.get(name)!;
  const openssl = (...args: string[]) => execFileSync('openssl', args, { stdio: 'pipe' }).toString();
  const ca = (name: string, ...args: string[]) => {
    appendFileSync(work(`${name}.db`), '');
    writeFileSync(
      work('ca.cnf'),
      `[ca]\ndefault_ca=own\n[own]\ndatabase=${work(`${name}.db`)}\nnew_certs_dir=${work('')}\nserial=${work('serial')}\n` +
        'rand_serial=yes\nunique_subject=no\ndefault_md=sha256\npolicy=any\n[any]\ncommonName=optional\n',
    );
    return openssl('ca', '-batch', '-config', work('ca.cnf'), '-keyfile', keyFile(name), ...args);
  };
  const pem = (...names: string[]) => names.map((name) => readFileSync(certFile(name), 'utf8')).join('');

  return {
    folder,
    certFile,
    keyFile,
    pem,
    /** With any intermediate authorities. */
    credentials: (name: string, ...chain: string[]) => ({
      cert: pem(name, ...chain),
      key: readFileSync(keyFile(name), 'utf8'),
    }),
    fingerprint: (name: string) => new X509Certificate(pem(name)).fingerprint256,
    make(name: string, { issuer, subject = name, isAuthority, extensions = [], validity = [-1, 365] }: Wish = {}) {
      files.set(name, join(folder, 'tls', isAuthority ? 'ca-certs' : 'certs', `${name}.crt`));
      const key = ['-newkey', 'ec', '-pkeyopt', 'ec_paramgen_curve:P-256', '-nodes', '-keyout', keyFile(name)];
      openssl('req', '-new', '-utf8', ...key, '-subj', `/CN=${subject}`, '-out', work('request'));
      writeFileSync(work('extensions'), [`basicConstraints=CA:${Boolean(isAuthority)}`, ...extensions, ''].join('\n'));
      const signer = issuer ? ['-cert', certFile(issuer)] : ['-selfsign'];
      const dates = ['-startdate', stamp(validity[0]), '-enddate', stamp(validity[1])];
      const paths = ['-in', work('request'), '-extfile', work('extensions'), '-out', certFile(name)];
      ca(issuer ?? name, '-notext', '-preserveDN', ...signer, ...dates, ...paths);
    },
    /** The authority's list, with these and all that it has revoked before. */
    revocationList(issuer: string, revoked: string[] = [], days = 7) {
      for (const name of revoked) ca(issuer, '-cert', certFile(issuer), '-revoke', certFile(name));
      return ca(
        issuer,
        '-cert',
        certFile(issuer),
        '-gencrl',
        '-crl_lastupdate',
        stamp(-2),
        '-crl_nextupdate',
        stamp(days),
      );
    },
    /** Nobody trusts it, and it takes OpenSSL tenths of a second to check. */
    costlyChain() {
      const file = (at: number, kind: string) => work(`link${at}.${kind}`);
      let cert = '';
      for (let at = 0; at <= 41; at++) {
        const key = ['-newkey', 'ec', '-pkeyopt', `ec_paramgen_curve:${at < 41 ? 'sect571r1' : 'P-256'}`, '-nodes'];
        const issuer = at > 0 ? ['-CA', file(at - 1, 'crt'), '-CAkey', file(at - 1, 'key')] : [];
        const output = ['-subj', `/CN=link${at}`, '-keyout', file(at, 'key'), '-out', file(at, 'crt')];
        openssl('req', '-x509', ...key, ...issuer, ...output);
        cert = readFileSync(file(at, 'crt'), 'utf8') + cert;
      }
      return { cert, key: readFileSync(file(41, 'key')) };
    },
    dispose: () => rmSync(folder, { recursive: true, force: true }),
  };
}

export type CertificateFolder = ReturnType<typeof certificateFolder>;
