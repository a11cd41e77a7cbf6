import { onlyWord } from '../../../config/arguments.js';
import type { Directive, Section } from '../../../config/section.js';
import { UserError } from '../../../util/errors.js';

const DEFAULT_CACHE_MS = 1000;
const MAX_CACHE_SECONDS = 86_400;

export interface HostConfig {
  readonly cacheMs: number;
}

export function hostSection(): Section<HostConfig> {
  let cacheMs = DEFAULT_CACHE_MS;
  return {
    directives: { hostCacheTime: (directive) => void (cacheMs = parseCacheTime(directive)) },
    finish: () => ({ cacheMs }),
  };
}

function parseCacheTime(directive: Directive): number {
  const text = onlyWord(directive, 'a number of seconds');
  if (/^\d*\.?\d+$/.test(text) && Number(text) <= MAX_CACHE_SECONDS) return Math.round(Number(text) * 1000);
  throw new UserError(`${directive.name} must be from 0 to ${MAX_CACHE_SECONDS} seconds, such as 5 or 0.5`);
}
