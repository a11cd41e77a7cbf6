import { type Certificate, formatTime, type RevocationList } from './certificate.js';

/** What a peer has shown in a handshake. */
export interface Presented {
  /** Its own certificate first, and each one's issuer after it. */
  readonly chain: readonly Certificate[];
  /** Why OpenSSL found no valid path to a trusted authority, if it found none. */
  readonly pathError?: string;
}

export interface Standing {
  /** Its own certificate, and then its issuers if they lead to a trusted one. */
  readonly path: readonly Certificate[];
  readonly isTrusted: boolean;
  /** When something in it runs out. */
  readonly until: number;
}

/**
 * Judges certificates. OpenSSL validates the path too, and both must agree. But it does not tell which authorities it
 * passed, knows nothing of fingerprints, and cannot be asked again when the lists change.
 */
export class Trust {
  constructor(
    readonly anchors: readonly Certificate[],
    readonly lists: readonly RevocationList[],
  ) {}

  /** Text is why the certificate is refused even if its fingerprint is known. */
  judge({ chain, pathError }: Presented, now = Date.now()): Standing | string {
    const path = this.pathFrom(chain, now);
    let until = Infinity;
    for (const [at, { fields, label }] of path.entries()) {
      const subject = at === 0 ? 'it' : `its authority ${label}`;
      const lists = this.lists.filter(({ issuer }) => issuer === fields.issuer);
      if (lists.some(({ serials }) => serials.has(fields.serial))) return `${subject} has been revoked`;
      if (now < fields.notBefore) return `${subject} is not valid before ${formatTime(fields.notBefore)}`;
      if (now > fields.notAfter) return `${subject} expired at ${formatTime(fields.notAfter)}`;
      until = Math.min(until, fields.notAfter);
      if (this.lists.length === 0 || at === path.length - 1) continue;
      const issuer = path[at + 1]!.label;
      if (lists.length === 0) return `there is no revocation list of its authority ${issuer}`;
      const nextUpdate = Math.max(...lists.map((list) => list.nextUpdate));
      if (now > nextUpdate)
        return `the revocation list of its authority ${issuer} ran out at ${formatTime(nextUpdate)}`;
      until = Math.min(until, nextUpdate);
    }
    if (path.length > 1 && pathError) return `its chain is not valid (${pathError})`;
    return { path, isTrusted: this.isAnchor(path.at(-1)!), until };
  }

  /** Without a way to a trusted authority, it is the peer's own certificate alone. */
  private pathFrom(chain: Presented['chain'], now: number): Certificate[] {
    const isCurrent = ({ fields }: Certificate): number => Number(now >= fields.notBefore && now <= fields.notAfter);
    const authorities = this.anchors.filter(({ x509 }) => x509.ca).sort((a, b) => isCurrent(b) - isCurrent(a));
    const issuerOf = (child: Certificate): Certificate | undefined =>
      authorities.find((each) => child.isIssuedBy(each));
    // Our own copies come first, as in OpenSSL.
    const path = chain.slice(0, chain.findIndex((each) => this.isAnchor(each) || issuerOf(each)) + 1);
    // The peer chooses what it sends. Going down from the top, no key is used before an authority has vouched for it.
    for (let at = path.length - 1; at > 0; at--)
      if (!path[at]!.x509.ca || !path[at - 1]!.isIssuedBy(path[at]!)) return [chain[0]!];
    for (let top = path.at(-1); top && !top.isIssuedBy(top);) {
      const issuer = issuerOf(top);
      top = issuer && !path.some((seen) => seen.equals(issuer)) ? issuer : undefined;
      if (top) path.push(top);
    }
    return path.length > 0 && this.isAnchor(path.at(-1)!) ? path : [chain[0]!];
  }

  private isAnchor(certificate: Certificate): boolean {
    return this.anchors.some((anchor) => anchor.equals(certificate));
  }
}
