import type { Logger } from '../../../log/logger.js';
import type { V3Model } from '../../../shared/security/model.js';
import { IncomingSecurity } from '../../../shared/usm/incoming.js';
import type { LocalEngine } from './local-engine.js';

export function usmModel(engine: LocalEngine, log: Logger): V3Model {
  const security = new IncomingSecurity(log);
  return { format: 'v3', open: (message, level, peer) => security.open(engine, message, level, peer) };
}
