/** RFC 2579 DateAndTime, in this host's time zone. */
export function encodeDateAndTime(date: Date): Uint8Array {
  const offset = -Math.round(date.getTimezoneOffset());
  const local = new Date(date.getTime() + offset * 60_000);
  const year = local.getUTCFullYear();
  return Uint8Array.of(
    year >> 8,
    year,
    local.getUTCMonth() + 1,
    local.getUTCDate(),
    local.getUTCHours(),
    local.getUTCMinutes(),
    local.getUTCSeconds(),
    local.getUTCMilliseconds() / 100,
    (offset < 0 ? '-' : '+').charCodeAt(0),
    Math.abs(offset) / 60,
    Math.abs(offset) % 60,
  );
}

/** Undefined when the octets name no moment. The eight-octet form has no zone, and means this host's. */
export function decodeDateAndTime(octets: Uint8Array): Date | undefined {
  if (octets.length !== 8 && octets.length !== 11) return undefined;
  const [high = 0, low = 0, month = 0, day = 0, hour = 0, minute = 0, second = 0, tenths = 0] = octets;
  const [sign, zoneHours = 0, zoneMinutes = 0] = octets.subarray(8);
  const direction = sign === undefined ? '+' : String.fromCharCode(sign);
  const year = high * 256 + low;
  const date = new Date(0);
  date.setUTCFullYear(year, month - 1, day);
  const isRealDay = date.getUTCMonth() === month - 1 && date.getUTCDate() === day;
  const isRealTime = hour < 24 && minute < 60 && second <= 60 && tenths < 10;
  if (!isRealDay || !isRealTime || !'+-'.includes(direction) || zoneHours > 14 || zoneMinutes > 59) return undefined;
  if (sign === undefined) {
    date.setFullYear(year, month - 1, day);
    date.setHours(hour, minute, second, tenths * 100);
  } else {
    date.setUTCHours(
      hour,
      minute - (direction === '-' ? -1 : 1) * (zoneHours * 60 + zoneMinutes),
      second,
      tenths * 100,
    );
  }
  return date;
}
