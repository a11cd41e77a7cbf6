import { expect, test } from 'vitest';
import { Type } from '../../../protocol/value.js';
import { Outbox } from '../../../src/features/notify/outbox.js';

test.each([
  [100, 128],
  [40_000, 53],
])('of notifications with %i bytes, %i are in flight at a time, and all go out in order', async (size, most) => {
  const outbox = new Outbox(() => expect.unreachable('none is dropped'));
  const varbinds = [{ name: [1, 3], value: { type: Type.OctetString, data: new Uint8Array(size) } }];
  const order = Array.from({ length: 200 }, (_, at) => at);
  const sent: number[] = [];
  for (const at of order) outbox.post({ varbinds, deliver: async () => void sent.push(at) });
  expect(sent).toHaveLength(most);
  await outbox.emptied();
  expect(sent).toEqual(order);
});
