import { isDeepStrictEqual } from 'node:util';
import type { TlsTables } from '../../../subagents/engine/tls-mib/index.js';
import { parseFingerprint } from '../../transport/tls/fingerprint.js';
import type { Target, TlsFiles } from './files.js';

const NONE = { rows: [], changedAt: 0 };
export const NO_TABLES: TlsTables = { mappings: NONE, params: NONE, addresses: NONE };

/** `now` is the time to give a table that differs from the one before. */
export function tablesOf(files: TlsFiles | undefined, before: TlsTables, now: number): TlsTables {
  const stamp = <Row>(old: { rows: readonly Row[]; changedAt: number }, rows: readonly Row[] = []): typeof old =>
    isDeepStrictEqual(old.rows, rows) ? old : { rows, changedAt: now };
  // The table has no index 0, and one row for each.
  const mappings = files?.mappings
    .filter(({ priority }, at, all) => priority !== (all[at - 1]?.priority ?? 0))
    .map(({ priority, fingerprint, gives }) => ({ priority, fingerprint: octetsOf(fingerprint), ...gives }));
  return {
    mappings: stamp(before.mappings, mappings),
    params: stamp(before.params, files?.params.map(targetRow)),
    addresses: stamp(before.addresses, files?.addresses.map(targetRow)),
  };
}

function targetRow({ name, fingerprint, hostname }: Target): TlsTables['params']['rows'][number] {
  return { name, fingerprint: octetsOf(fingerprint), hostname };
}

function octetsOf(fingerprint: string | undefined): Uint8Array {
  return fingerprint ? parseFingerprint(fingerprint).octets : new Uint8Array(0);
}
