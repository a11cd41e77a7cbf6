import { openSync } from 'node:fs';
import { expect, test, vi } from 'vitest';

vi.mock('node:fs', async (original) => {
  const fs = await original<typeof import('node:fs')>();
  return { ...fs, openSync: vi.fn(fs.openSync) };
});

test.each(['with', 'without'])('IDs use all 31 bits and do not repeat, %s /dev/urandom', async (device) => {
  vi.resetModules();
  const { randomId } = await import('../../src/client/random-id.js');
  if (device === 'without') {
    vi.mocked(openSync).mockImplementationOnce(() => {
      throw new Error('ENOENT');
    });
  }
  // The first come from the device, and the rest from node:crypto.
  for (const count of [256, 256]) {
    const ids = Array.from({ length: count }, randomId);
    expect(ids.filter((id) => !Number.isInteger(id) || id < 1 || id >= 2 ** 31)).toEqual([]);
    expect(ids.reduce((bits, id) => bits | id)).toBe(2 ** 31 - 1);
    expect(new Set(ids).size).toBeGreaterThan(count - 3);
  }
});
