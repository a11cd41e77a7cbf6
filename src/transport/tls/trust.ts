import { type Certificate, formatTime, type RevocationList } from './certificate.js';

/** What a peer has shown in a handshake. */
export interface Presented {
  /** Its own certificate first. */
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
    const found = this.pathFrom(chain, now);
    const last = found.findLastIndex((each) => this.anchors.some((anchor) => anchor.equals(each)));
    const path = found.slice(0, Math.max(last, 0) + 1);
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
    return { path, isTrusted: last >= 0, until };
  }

  /** The peer chooses what it sends, so each link's signature is checked. Our own copies come first, as in OpenSSL. */
  private pathFrom([own, ...sent]: Presented['chain'], now: number): Certificate[] {
    const path = [own!];
    const isCurrent = ({ fields }: Certificate): number => Number(now >= fields.notBefore && now <= fields.notAfter);
    let candidates = [...this.anchors].sort((a, b) => isCurrent(b) - isCurrent(a)).concat(sent);
    for (let child = own!; ;) {
      if (this.anchors.some((anchor) => anchor.equals(child)))
        candidates = candidates.filter((each) => this.anchors.includes(each));
      const issuer = candidates.find(
        (each) => each.x509.ca && !path.some((seen) => seen.equals(each)) && child.isIssuedBy(each),
      );
      if (!issuer || child.isIssuedBy(child)) return path;
      path.push((child = issuer));
    }
  }
}
