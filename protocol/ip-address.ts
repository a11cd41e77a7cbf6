/** IP addresses as text and as octets. A zone is a number after %, and four more octets (RFC 4001). */
export function parseIpAddress(text: string): Uint8Array | undefined {
  const [, address = '', zone] = /^([^%]*)(?:%(\d{1,10}))?$/.exec(text) ?? [];
  const octets = address.includes(':') ? parseIpv6(address) : parseIpv4(address);
  if (!octets || Number(zone) > 0xffff_ffff) return undefined;
  return Uint8Array.from(
    zone === undefined ? octets : [...octets, ...[24, 16, 8, 0].map((shift) => Number(zone) >>> shift)],
  );
}

/** Undefined for a length that no address has. */
export function formatIpAddress(octets: Uint8Array): string | undefined {
  if (octets.length === 4) return octets.join('.');
  if (octets.length === 16) return formatIpv6(octets);
  if (octets.length !== 8 && octets.length !== 20) return undefined;
  return `${formatIpAddress(octets.subarray(0, -4))}%${Buffer.from(octets.subarray(-4)).readUInt32BE()}`;
}

function parseIpv4(text: string): number[] | undefined {
  const octets = /^\d{1,3}(\.\d{1,3}){3}$/.test(text) ? text.split('.').map(Number) : undefined;
  return octets?.every((octet) => octet < 256) ? octets : undefined;
}

function parseIpv6(text: string): number[] | undefined {
  const halves = text.split('::');
  const [head, tail] = halves.map((half, i) => parseGroups(half, i === halves.length - 1));
  if (halves.length === 1) return head?.length === 16 ? head : undefined;
  if (halves.length > 2 || !head || !tail || head.length + tail.length > 14) return undefined;
  return [...head, ...Array.from({ length: 16 - head.length - tail.length }, () => 0), ...tail];
}

function parseGroups(text: string, mayEndInIpv4: boolean): number[] | undefined {
  const groups = text === '' ? [] : text.split(':');
  const ipv4 = mayEndInIpv4 ? parseIpv4(groups.at(-1) ?? '') : undefined;
  if (ipv4) groups.pop();
  if (!groups.every((group) => /^[\da-f]{1,4}$/i.test(group))) return undefined;
  return [...groups.map((group) => parseInt(group, 16)).flatMap((word) => [word >> 8, word & 0xff]), ...(ipv4 ?? [])];
}

/** RFC 5952: the first of the longest runs of zero groups becomes "::". */
function formatIpv6(octets: Uint8Array): string {
  const text = Array.from({ length: 8 }, (_, i) => ((octets[2 * i]! << 8) | octets[2 * i + 1]!).toString(16)).join(':');
  const [longest] = [...text.matchAll(/\b0(:0)+\b/g)].sort((a, b) => b[0].length - a[0].length);
  if (!longest) return text;
  return `${text.slice(0, Math.max(longest.index - 1, 0))}::${text.slice(longest.index + longest[0].length + 1)}`;
}
