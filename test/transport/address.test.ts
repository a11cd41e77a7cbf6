import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { AGENTX_DEFAULTS, formatAddress, LISTEN_DEFAULTS, parseAddress } from '../../src/transport/address.js';
import { UserError } from '../../src/util/errors.js';

describe('parseAddress', () => {
  it.each([
    ['1161', 'udp:0.0.0.0:1161'],
    [':1161', 'udp:0.0.0.0:1161'],
    ['127.0.0.1', 'udp:127.0.0.1:161'],
    ['TCP:1161', 'tcp:0.0.0.0:1161'],
    ['udp:Host.example:5', 'udp:host.example:5'],
    ['udp6:10161', 'udp6:[::]:10161'],
    ['udpipv6:localhost', 'udp6:localhost:161'],
    ['tcpv6:[0:0::1]:7', 'tcp6:[::1]:7'],
    ['udp:[::1]:7', 'udp6:[::1]:7'],
    ['[::1]', 'udp6:[::1]:161'],
    ['::1', 'udp6:[::1]:161'],
    ['udp6:[FE80::1%Eth0]:7', 'udp6:[fe80::1%Eth0]:7'],
    ['10.0.0.1@Mgmt', 'udp:10.0.0.1@Mgmt:161'],
    ['@mgmt', 'udp:0.0.0.0@mgmt:161'],
    ['udp6:@eth0.5:7', 'udp6:[::]@eth0.5:7'],
    ['tcp6:[::1]@lo:7', 'tcp6:[::1]@lo:7'],
    ['::1@lo:7', 'udp6:[::1]@lo:7'],
    ['/tmp/Agent:1', 'unix:/tmp/Agent:1'],
    ['./agent', 'unix:./agent'],
    ['UNIX:agent', 'unix:agent'],
  ])('reads %s', (text, expected) => {
    expect(formatAddress(parseAddress(text, LISTEN_DEFAULTS))).toBe(expected);
  });

  it('keeps an AgentX port on loopback', () => {
    expect(formatAddress(parseAddress('tcp:7705', AGENTX_DEFAULTS))).toBe('tcp:127.0.0.1:7705');
  });

  it('refuses an interface where it would not be honoured', () => {
    expect(() => parseAddress('tcp:127.0.0.1@lo:705', AGENTX_DEFAULTS)).toThrow(/interface is not supported/);
  });

  it.each([
    ['', /empty/],
    ['udp:65536', /port/],
    ['host:snmp', /port/],
    ['1.2.3.256', /neither/],
    ['udp6:127.0.0.1', /IPv4/],
    ['dtlsudp:10161', /dtlsudp transport/],
    ['udp:0.0.0.0@:161', /name of an interface/],
    ['udp:0.0.0.0@a@b:161', /name of an interface/],
    ['[fe80::1%a]@b:161', /differ/],
    ['[::1', /brackets/],
    ['unix:', /path/],
  ])('refuses "%s"', (text, cause) => {
    expect(() => parseAddress(text, LISTEN_DEFAULTS)).toThrow(cause);
  });

  it('either refuses a text or reads back what it formats', () => {
    const piece = fc.constantFrom(...'udp: tcp6: unix: [ ] : :: 1 161 a / % @ @a . 10.0.0.1 fe80::1'.split(' '));
    fc.assert(
      fc.property(fc.array(piece, { maxLength: 6 }), (pieces) => {
        let address;
        try {
          address = parseAddress(pieces.join(''), LISTEN_DEFAULTS);
        } catch (error) {
          return void expect(error).toBeInstanceOf(UserError);
        }
        expect(parseAddress(formatAddress(address), { ...AGENTX_DEFAULTS, devicesOn: ['udp', 'tcp'] })).toEqual(
          address,
        );
      }),
      { numRuns: 3000 },
    );
  });
});
