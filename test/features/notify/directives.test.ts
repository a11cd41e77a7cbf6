import { expect, test } from 'vitest';
import { formatAddress } from '../../../src/transport/address.js';
import { loadText } from '../../config/load-text.js';

test('reads sinks as snmpd does', async () => {
  const { config, problems } = await loadText(`trapsink a
    trapcommunity "my own"
    TRAP2SINK -name internal1 -tag t b # note
    informsink udp6:[::1]:99 -dash 7
    trapsink c x 1162
    trapsess -v 2c -c y -C i d`);
  expect(problems).toEqual([]);
  const read = config.notify.sinks.map(({ name, tag, type, settings: { address, security } }: any) =>
    [name, tag, type, formatAddress(address), security.version, security.community].join(' '),
  );
  expect(read).toEqual([
    'internal0 internal0 trap udp:a:162 0 public',
    'internal1 t trap udp:b:162 1 my own',
    'internal2 internal2 inform udp6:[::1]:99 1 -dash',
    'internal3 internal3 trap udp:c:1162 0 x',
    'internal4 internal4 inform udp:d:162 1 y',
  ]);
});

test.each([
  ['f .1.3.6 0x00 included', []],
  ['f .1.3.6 included', []],
  ['f dod ff:a0 included', [0xff, 0xa0]],
  ['f included .1.3.6 ff.a0', [0xff, 0xa0]],
])('reads notificationFilter %s', async (rest, mask) => {
  const { config } = await loadText(`notificationFilter ${rest}`);
  expect(config.notify.filters).toMatchObject([{ view: 'f', subtree: [1, 3, 6], mask, included: true }]);
});

test.each([
  ['trapsink', /^error 1: HOST is missing/],
  ['trapsink hunter2!x', /^error 1: HOST is not an address/],
  ['trapsink h c hunter2', /^error 1: PORT must be/],
  ['trapsink -c hunter2 h', /^error 1: an option is unknown/],
  ['trapsink -name a h\ntrapsink -name a h', /^error 2: .* same -name/],
  ['trapsink -profile p h', /^warning 1: no notificationFilter/],
  ['trapsess -v1 -Ci -c hunter2 h', /^error 1: SNMPv1 has no informs/],
  ['trapsess -u u -l auth -A hunter2 words h', /^error 1: .*quotes around blanks/],
  ['trapsess -u u -A hunter2222 h', /^warning 1: without -l/],
  ['trapsess -c hunter2 -m ALL h', /^warning 1: the option -m has no effect/],
  ['authtrapenable 3', /^error 1: authtrapenable takes 1/],
  ['v1trapaddress ::1', /^error 1: .*IPv4/],
  ['notificationFilter f .1.3 0x00', /^fatal 1: TYPE must be/],
  ['proxy -c hunter2 h', /^error 1: HOST or OID is missing/],
  ['proxy -c c h hunter2', /^error 1: OID is neither/],
  ['proxy -Cc -v1 h .1.3', /^error 1: -Cc is not supported/],
  ['proxy -c c h .1.3\nproxy -c c i .1.3', /^warning 2: this line has no effect/],
])('explains %j without quoting a secret', async (text, message) => {
  const { problems } = await loadText(text);
  expect(problems).toEqual([expect.stringMatching(message)]);
  expect(problems[0]).not.toContain('hunter2');
});
