import { isIP, isIPv4 } from 'node:net';

/** As `isIP`, but it spares text with under two colons Node's IPv6 pattern, which takes 20 ms to compile. */
export function ipVersion(text: string): number {
  if (text.indexOf(':') !== text.lastIndexOf(':')) return isIP(text);
  return isIPv4(text) ? 4 : 0;
}
