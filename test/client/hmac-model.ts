import { createHmac, timingSafeEqual } from 'node:crypto';
import type { SecurityModel } from '../../src/client/index.js';

export function hmacModel(key: string): SecurityModel {
  const sign = (data: Uint8Array, messageId: number) =>
    createHmac('sha256', key).update(`${messageId} `).update(data).digest();
  return {
    number: 32473 * 256 + 1,
    level: 'authNoPriv',
    seal: (data, { messageId }) => ({ securityParameters: sign(data, messageId), data }),
    open: ({ securityParameters, data }, { messageId }) =>
      timingSafeEqual(securityParameters, sign(data, messageId)) ? data : undefined,
  };
}
