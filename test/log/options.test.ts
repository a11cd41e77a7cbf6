import { describe, expect, it } from 'vitest';
import { parseLogOption } from '../../src/log/output.js';

function parse(commandLine) {
  const [option, ...rest] = commandLine.split(' ');
  return { ...parseLogOption(option.slice(2), () => rest.shift()), rest };
}

describe('parseLogOption', () => {
  it.each([
    ['-Lo -f', { kind: 'stdout', rest: ['-f'] }],
    ['-L e', { kind: 'stderr' }],
    ['-Ln', { kind: 'none' }],
    ['-Lf /a 161', { kind: 'file', path: '/a', rest: ['161'] }],
    ['-Lf/a', { kind: 'file', path: '/a' }],
    ['-Lsd', { kind: 'syslog', facility: 'daemon' }],
    ['-Ls 3', { kind: 'syslog', facility: 'local3' }],
    ['-LOw', { kind: 'stdout', priorities: { from: 0, to: 4 } }],
    ['-LE w-c', { kind: 'stderr', priorities: { from: 2, to: 4 } }],
    ['-LS0-6d', { kind: 'syslog', facility: 'daemon', priorities: { from: 0, to: 6 } }],
    ['-LSwd', { kind: 'syslog', facility: 'daemon', priorities: { from: 0, to: 4 } }],
    ['-LS 5 u', { kind: 'syslog', facility: 'user', priorities: { from: 0, to: 5 } }],
    ['-LF i /a', { kind: 'file', path: '/a', priorities: { from: 0, to: 6 } }],
  ])('reads %s', (commandLine, expected) => {
    expect(parse(commandLine)).toEqual({ rest: [], ...expected });
  });

  it.each([
    ['-L', /destination/],
    ['-Lx', /destination/],
    ['-Lf', /a file/],
    ['-LO -f', /priority/],
    ['-Low', /too much/],
    ['-Ls 9', /facility/],
  ])('refuses %s', (commandLine, cause) => {
    expect(() => parse(commandLine)).toThrow(cause);
  });
});
