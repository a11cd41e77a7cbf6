import type { EngineIdType } from '../../../../protocol/usm/engine-id.js';
import type { Credentials } from '../../../../protocol/usm/keys.js';
import type { Origin } from '../../../util/origin.js';
import { printable } from '../../../util/text.js';

export interface UserConfig {
  readonly origin: Origin;
  /** Undefined for this agent's own engine. */
  readonly engineId: Uint8Array | undefined;
  readonly name: string;
  readonly credentials: Credentials;
  readonly active: boolean;
}

export interface UsmConfig {
  readonly users: readonly UserConfig[];
  /** Overrides the stored one. */
  readonly engineId?: Uint8Array;
  /** These four only shape the first start. */
  readonly oldEngineId?: Uint8Array;
  readonly oldBoots?: number;
  readonly engineIdType?: EngineIdType;
  readonly engineIdInterface?: string;
}

const MAX_NAMES_SHOWN = 5;

export function listUsers(users: readonly { readonly name: string }[]): string {
  const names = users.slice(0, MAX_NAMES_SHOWN).map(({ name }) => `"${printable(name)}"`);
  return names.join(', ') + (users.length > names.length ? ` and ${users.length - names.length} more` : '');
}

export function weakProtocolAdvice(users: readonly { readonly name: string }[]): string {
  return `MD5, SHA-1, DES and 3DES work but are weak; move ${listUsers(users)} to SHA-256 and AES`;
}
