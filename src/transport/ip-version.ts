import { isIP } from 'node:net';

/** As `isIP`, but it spares text with under two colons Node's IPv6 pattern, which takes 20 ms to compile. */
export function ipVersion(text: string): number {
  if (text.indexOf(':') !== text.lastIndexOf(':')) return isIP(text);
  return isIpv4(text) ? 4 : 0;
}

/** Node's pattern for this costs half a millisecond at its first use. */
function isIpv4(text: string): boolean {
  const parts = text.split('.');
  return parts.length === 4 && parts.every((part) => String(Number(part) & 0xff) === part);
}
