import { once } from 'node:events';
import { isIP, type Socket } from 'node:net';
import { connect, type TLSSocket } from 'node:tls';
import { obtain } from '../../util/collections.js';
import { errorCode, UserError } from '../../util/errors.js';
import type { Certificate } from './certificate.js';
import { type Endpoint, openEndpoint, readShown, reasonOf, shownBy } from './endpoint.js';
import { type Fingerprint, parseFingerprint } from './fingerprint.js';
import { HANDSHAKE_LIMITS } from './handshakes.js';
import type { ClientCounter, TlsOptions } from './options.js';

const OLD_VERSION = "it has no version of TLS that we allow; Net-SNMP 5.9.3's needs a minimum of TLS 1.0";
const connectors = new WeakMap<TlsOptions, TlsConnector>();

type Refusal = readonly [counter: ClientCounter, reason: string];

/** The client's side of the TLS Transport Model (RFC 6353 §5.3.1). */
export class TlsConnector {
  readonly endpoint: Endpoint;
  private readonly fingerprint: Fingerprint | undefined;

  /** Sessions that are given the same object share one. Throws a UserError. */
  static for(options: TlsOptions): TlsConnector {
    return obtain(connectors, options, () => new TlsConnector(options));
  }

  private constructor(private readonly options: TlsOptions) {
    this.endpoint = openEndpoint(options);
    this.fingerprint = options.fingerprint === undefined ? undefined : parseFingerprint(options.fingerprint);
    if (!this.fingerprint && this.endpoint.trust.anchors.length === 0)
      throw new UserError("nothing says whom to trust; give the other side's certificate, or its authority");
  }

  /** Resolves once the peer has proved to be the one that was meant. Nothing has been sent to it until then. */
  async secure(
    below: Socket,
    host: string,
    signal: AbortSignal | undefined,
    count?: (counter: ClientCounter) => void,
  ): Promise<TLSSocket> {
    const name = this.options.hostname ?? host.replace(/%.*/, '');
    const socket = connect({
      socket: below,
      secureContext: this.endpoint.context,
      servername: isIP(name) || name.startsWith('*') ? undefined : name,
      // `refusalOf` decides, as a certificate may be known by its fingerprint alone.
      rejectUnauthorized: false,
      checkServerIdentity: () => undefined,
    });
    const timer = setTimeout(() => socket.destroy(new Error('it timed out')), HANDSHAKE_LIMITS.timeoutMs);
    try {
      await once(socket, 'secureConnect', { signal }).catch((error) => {
        const isOld = /PROTOCOL/.test(errorCode(error) ?? '') || /protocol/.test(reasonOf(error));
        throw new Error(`the TLS handshake failed: ${isOld ? OLD_VERSION : reasonOf(error)}`, { cause: error });
      });
      const refusal = this.refusalOf(socket, name);
      if (!refusal) return socket;
      count?.(refusal[0]);
      throw new Error(refusal[1]);
    } catch (error) {
      socket.on('error', () => {}).destroy();
      throw error;
    } finally {
      clearTimeout(timer);
    }
  }

  private refusalOf(socket: TLSSocket, name: string): Refusal | undefined {
    const presented = readShown(shownBy(socket));
    if (!presented) return ['snmpTlstmSessionUnknownServerCertificate', 'it has shown no certificate'];
    const own = presented.chain[0]!;
    const about = `its certificate ${own.label} (${own.fingerprint}) is refused: `;
    const invalid = (reason: string): Refusal => ['snmpTlstmSessionInvalidServerCertificates', about + reason];
    const standing = this.endpoint.trust.judge(presented);
    if (typeof standing === 'string') return invalid(standing);
    if (this.fingerprint) return own.has(this.fingerprint) ? undefined : invalid('another one was expected');
    if (!standing.isTrusted)
      return ['snmpTlstmSessionUnknownServerCertificate', `${about}no trusted authority has issued it`];
    return isFor(own, name) ? undefined : invalid(`it is not for ${name}`);
  }
}

/** A * stands for one whole label, in the certificate or, as under Net-SNMP, in the name. */
function isFor({ x509 }: Certificate, name: string): boolean {
  if (isIP(name)) return x509.checkIP(name) !== undefined;
  if (!/^(\*\.)?\w/.test(name)) return false;
  const flags = { partialWildcards: false, singleLabelSubdomains: true };
  return x509.checkHost(name.replace(/^\*/, ''), flags) !== undefined;
}
