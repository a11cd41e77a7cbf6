import type { RepeatFilter } from '../../log/repeat-filter.js';
import type { OnSecured, StreamSocket } from '../peer.js';
import { plainAddress } from '../udp-socket.js';
import { readShown } from './endpoint.js';
import { HANDSHAKE_LIMITS, type HandshakeLimits, Handshakes } from './handshakes.js';
import type { Identity } from './names.js';
import { isOlder, type TlsVersion } from './options.js';
import type { Policy } from './policy.js';
import { type Facts, LocalTerminator, type Terminator } from './terminator.js';
import type { Presented } from './trust.js';

const LONGEST_TIMER_MS = 2 ** 31 - 1;

export type ServerCounter =
  | 'snmpTlstmSessionAccepts'
  | 'snmpTlstmSessionServerCloses'
  | 'snmpTlstmSessionNoSessions'
  | 'snmpTlstmSessionInvalidClientCertificates';

export interface TlsSession {
  readonly socket: StreamSocket;
  readonly address: string;
  readonly presented: Presented;
  readonly version: TlsVersion;
  /** The list that its cipher was chosen from. */
  readonly ciphers: string | undefined;
  readonly securityName: string;
  expiry?: NodeJS.Timeout;
}

/** The server's side of the TLS Transport Model (RFC 6353 §5.3.2). No byte of a peer is read before it has a name. */
export class TlsAcceptor {
  readonly sessions = new Set<TlsSession>();
  private current: Policy | undefined;
  private readonly owners = new WeakMap<StreamSocket, { onSecured: OnSecured; terminator: Terminator }>();
  private readonly local = new LocalTerminator();
  private readonly handshakes: Handshakes;

  constructor(
    private readonly problems: RepeatFilter,
    private readonly count: (counter: ServerCounter) => void,
    limits: HandshakeLimits = HANDSHAKE_LIMITS,
  ) {
    this.handshakes = new Handshakes(
      (socket) => this.start(socket),
      (address, reason) => this.warn(plainAddress(address), reason, reason),
      limits,
      (socket) => this.owners.get(socket)!.terminator.isBusy,
    );
  }

  /** Gives the step that puts the policy in force, and ends the sessions that it does not allow. Without one, none is. */
  prepare(policy: Policy | undefined): () => void {
    return () => {
      this.current = policy;
      for (const session of this.sessions) this.review(session);
      if (!policy) this.close();
    };
  }

  accept(socket: StreamSocket, onSecured: OnSecured, terminator: Terminator = this.local): void {
    if (!this.current) return void socket.destroy();
    this.owners.set(socket, { onSecured, terminator });
    this.handshakes.add(socket);
  }

  close(): void {
    this.current = undefined;
    this.handshakes.close();
    for (const { socket } of this.sessions) socket.destroy();
  }

  private start(socket: StreamSocket): void {
    if (!this.current) return void socket.destroy();
    const { settings } = this.current.endpoint;
    const address = plainAddress(socket.remoteAddress!);
    const { onSecured, terminator } = this.owners.get(socket)!;
    terminator.start(socket, settings, {
      secured: (plain, facts) => {
        if (this.handshakes.finish(socket) === undefined) plain.destroy();
        else this.admit(plain, { ...facts, address, ciphers: settings.ciphers }, onSecured);
      },
      failed: (reason) => this.warn(address, reason),
    });
  }

  private admit(
    socket: StreamSocket,
    facts: Facts & Pick<TlsSession, 'address' | 'ciphers'>,
    onSecured: OnSecured,
  ): void {
    const { address, version, ciphers, shown } = facts;
    let presented: Presented | undefined;
    let identity: Identity | string = 'its certificate is malformed';
    try {
      presented = shown && readShown(shown);
      if (shown) identity = presented ? this.identify({ presented, version, ciphers }) : 'it has shown no certificate';
    } catch {
      // It stays refused.
    }
    if (typeof identity === 'string') {
      this.count('snmpTlstmSessionInvalidClientCertificates');
      this.warn(address, describe(presented) + identity);
      return void socket.destroy();
    }
    const { securityName, until } = identity;
    const session: TlsSession = { socket, address, presented: presented!, version, ciphers, securityName };
    this.sessions.add(session);
    this.reviewAt(session, until);
    socket.once('close', () => {
      clearTimeout(session.expiry);
      this.sessions.delete(session);
      this.count('snmpTlstmSessionServerCloses');
    });
    let isAccepted = false;
    onSecured(socket, {
      securityName,
      received: () => {
        if (!isAccepted) this.count('snmpTlstmSessionAccepts');
        isAccepted = true;
      },
      replyLost: () => this.count('snmpTlstmSessionNoSessions'),
    });
  }

  private identify(session: Pick<TlsSession, 'presented' | 'version' | 'ciphers'>): Identity | string {
    if (!this.current) return 'TLS is off';
    const { endpoint, names } = this.current;
    const { minVersion, maxVersion, ciphers } = endpoint.settings;
    if (isOlder(session.version, minVersion) || isOlder(maxVersion, session.version))
      return `${session.version} is no longer allowed`;
    return session.ciphers === ciphers ? names.identify(session.presented) : 'the list of ciphers has changed';
  }

  /** RFC 6353 §5.3.2: a session's name never changes. */
  private review(session: TlsSession): void {
    const identity = this.identify(session);
    if (typeof identity !== 'string' && identity.securityName === session.securityName)
      return this.reviewAt(session, identity.until);
    const reason = describe(session.presented) + (typeof identity === 'string' ? identity : 'it now has another name');
    this.problems.warn(`ended the TLS session from ${session.address}: ${reason}`);
    session.socket.destroy();
  }

  private reviewAt(session: TlsSession, time: number): void {
    clearTimeout(session.expiry);
    const delay = Math.min(Math.max(time - Date.now(), 0) + 1, LONGEST_TIMER_MS);
    session.expiry = setTimeout(() => this.review(session), delay).unref();
  }

  /** A stranger can make up any number of certificates, so those of one host count as one cause for each reason. */
  private warn(address: string, reason: string, cause = `${address} ${reason.replace(/^.*\): /s, '')}`): void {
    this.problems.warn(`refused a TLS connection from ${address}: ${reason}`, cause);
  }
}

function describe(presented: Presented | undefined): string {
  const own = presented?.chain[0];
  return own ? `the certificate ${own.label} (${own.fingerprint}): ` : '';
}
