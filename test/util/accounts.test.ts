import { afterEach, describe, expect, it, vi } from 'vitest';
import { resolveGroup, resolveUser } from '../../src/util/accounts.js';

afterEach(() => vi.unstubAllEnvs());

describe.each([
  ['with getent', process.env.PATH],
  ['without getent', '/nonexistent'],
])('accounts %s', (_, path) => {
  it('resolves names and numbers', async () => {
    vi.stubEnv('PATH', path);
    for (const user of ['root', '0', '#0'])
      expect(await resolveUser(user)).toMatchObject({ uid: 0, gid: 0, name: 'root' });
    expect(await resolveUser('3999999')).toEqual({ uid: 3_999_999 });
    expect([await resolveGroup('root'), await resolveGroup('#77')]).toEqual([0, 77]);
  });

  it('refuses what names nobody', async () => {
    vi.stubEnv('PATH', path);
    await expect(resolveUser('--help')).rejects.toThrow('no user "--help"');
    await expect(resolveGroup('no-such-group')).rejects.toThrow('no group');
    await expect(resolveUser('4294967296')).rejects.toThrow('too large');
  });
});
