import { chmodSync } from 'node:fs';
import { afterEach, describe, expect, it, vi } from 'vitest';
import { resolveGroup, resolveUser } from '../../src/os/accounts.js';
import { scratchFolder } from '../support/scratch.js';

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

function useGetent(script: string) {
  const folder = scratchFolder({ getent: `#!/bin/sh\n${script}` });
  chmodSync(`${folder}/getent`, 0o755);
  vi.stubEnv('PATH', folder);
}

it("asks musl's getent, whose first argument must be the database", async () => {
  useGetent('[ "$1" = passwd ] || exit 1; echo "$2:x:77:78::/home:"');
  expect(await resolveUser('elsewhere')).toMatchObject({ uid: 77, gid: 78 });
});

it('finds local accounts when getent is broken, and does not deny the others', async () => {
  useGetent('exit 1');
  expect(await resolveUser('root')).toMatchObject({ uid: 0 });
  await expect(resolveUser('elsewhere')).rejects.toThrow('getent passwd failed');
});
