import { describe, expect, it } from 'vitest';
import { parseOid } from '../../../protocol/oid.js';
import type { Requester } from '../../../src/master/access/explain.js';
import { configure, IF_NUMBER, SYS_NAME } from './configure.js';

const { access } = await configure(
  'view v included .1.3.6.1.2.1.1',
  'view v excluded .1.3.6.1.2.1.1.0.0 fe:80',
  'view v included .1.3.6.1.2.1.1.5.0',
  'rocommunity s3cret !10.1.0.0/16',
  'rocommunity s3cret 10.0.0.0/8 -V v',
  'rwuser bob priv',
  'com2sec6 old 2001:db8::/32 s3cret',
  'group g v1 old',
  'authaccess read g v noauth',
  'authaccess write g _all_ noauth',
);
const from = (address: string, version: 'v1' | 'v2c' = 'v2c') => ({ community: 's3cret', from: address, version });
const at = (line: number) => ({ file: 'a.conf', line });

describe('explain', () => {
  it.each<[Requester, string, 'read' | 'write', string, (number | undefined)[]]>([
    [from('10.0.0.1'), SYS_NAME, 'read', 'allowed', [5, 5, 5, 3]],
    [from('10.0.0.1'), '.1.3.6.1.2.1.1.4.0', 'read', 'notInView', [5, 5, 5, 2]],
    [from('10.0.0.1'), IF_NUMBER, 'read', 'notInView', [5, 5, 5]],
    [from('10.0.0.1'), SYS_NAME, 'write', 'notInView', [5, 5, 5]],
    [from('10.1.0.1'), SYS_NAME, 'read', 'deniedSource', [4]],
    [from('11.0.0.1'), SYS_NAME, 'read', 'unknownCommunity', [5, 7, undefined]],
    [from('2001:db8::1'), SYS_NAME, 'read', 'noGroupName', [7, undefined]],
    [from('2001:db8::1', 'v1'), SYS_NAME, 'read', 'allowed', [7, 8, 9, 3]],
    [from('2001:db8::1', 'v1'), SYS_NAME, 'write', 'allowed', [7, 8, 10]],
    [{ user: 'bob', level: 3, context: '' }, SYS_NAME, 'write', 'allowed', [6, 6]],
    [{ user: 'bob', level: 2, context: '' }, SYS_NAME, 'read', 'noAccessEntry', [6, 6, undefined]],
  ])('%j, %s, %s: %s', (requester, oid, use, verdict, lines) => {
    const explanation = access.explain(requester, parseOid(oid), use);
    expect(explanation.verdict).toBe(verdict);
    expect(explanation.steps.map(({ origin }) => origin?.line)).toEqual(lines);
    expect(JSON.stringify(explanation)).not.toContain('s3cret');
  });
});

describe('grants', () => {
  it('lists who may read and write what, with the lines and without the communities', () => {
    const grants = access.grants();
    expect(grants).toMatchObject([
      { kind: 'community', origin: at(4), denies: true, sources: ['10.1.0.0/16'] },
      {
        origin: at(5),
        versions: ['v1', 'v2c'],
        read: { name: 'v', subtrees: [{ origin: at(1) }, { oid: '.1.3.6.1.2.1.1.*.0', included: false }, {}] },
      },
      {
        origin: at(7),
        sources: ['2001:db8::/32'],
        versions: ['v1'],
        read: { origin: at(9) },
        write: { origin: at(10) },
      },
      { origin: at(7), versions: ['v2c'] },
      { kind: 'user', securityName: 'bob', level: 'priv', context: '*', write: { name: '_all_', origin: at(6) } },
    ]);
    expect(grants.map(({ read, write }) => (read ? 'r' : '') + (write ? 'w' : ''))).toEqual(['', 'r', 'rw', '', 'rw']);
    expect(JSON.stringify(grants)).not.toContain('s3cret');
  });
});
