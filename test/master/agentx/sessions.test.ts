import { describe, expect, test } from 'vitest';
import { encoder } from '../../support/agentx-wire.js';
import { lacksSnmpTools } from '../../support/requirements.js';
import { ERRORS, NO_OBJECT, useMaster } from './fixture.js';

describe.skipIf(lacksSnmpTools())('RFC 2741', () => {
  const { at, int, connect, open, subagent, snmp, logged } = useMaster();

  describe('§7.1 common processing', () => {
    test('step 1: a response carries sysUpTime, no error and index 0', async () => {
      const ticks = async () => Number(/\((\d+)\)/.exec(await snmp().value('.1.3.6.1.2.1.1.3.0'))![1]);
      const [before, response, after] = [await ticks(), await (await open()).ping(), await ticks()];
      expect(response).toMatchObject({ error: 0, index: 0, binds: [] });
      expect(response.uptime).toBeGreaterThanOrEqual(before);
      expect(response.uptime).toBeLessThanOrEqual(after);
    });

    test('a response repeats the session and transaction IDs', async () => {
      const session = await open();
      const response = await session.send('Ping', [], { transactionId: 0xfedcba98 });
      expect(response).toMatchObject({ sessionId: session.sessionId, transactionId: 0xfedcba98 });
    });

    const w = encoder(false);
    test.each<[string, string | number, Buffer[]]>([
      ['PDU type 0', 0, []],
      ['PDU type 19', 19, []],
      ['an Open with no payload', 'Open', []],
      ['an Open with no description', 'Open', [w.u32(0), w.oid('')]],
      ['a description longer than the payload', 'Open', [w.u32(0), w.oid(''), w.u32(0xffffffff)]],
      ['a description with no padding', 'Open', [w.u32(0), w.oid(''), w.u32(1), w.bytes(65)]],
      ['a Close with no reason', 'Close', []],
      ['an OID with missing arcs', 'Register', [w.bytes(0, 127, 0, 0), w.bytes(3, 0, 0, 0), w.u32(1)]],
      ['an OID of 129 arcs', 'Register', [w.bytes(0, 127, 0, 0), w.oid('.1'.repeat(129))]],
      ['an OID of 129 arcs with its prefix', 'Register', [w.bytes(0, 127, 0, 0), w.oid('.1'.repeat(124), 4)]],
      ['a range with no upper bound', 'Register', [w.bytes(0, 127, 3, 0), w.oid('.1.3.9')]],
      ['a range beyond the subtree', 'Register', [w.bytes(0, 127, 4, 0), w.oid('.1.3.9'), w.u32(20)]],
      ['a range that runs backwards', 'Register', [w.bytes(0, 127, 3, 0), w.oid('.1.3.9'), w.u32(8)]],
      ['an unknown varbind type', 'Notify', [w.u16(99), w.u16(0), w.oid('.1.3')]],
      ['a varbind with no value', 'Notify', [w.u16(2), w.u16(0), w.oid('.1.3')]],
      ['bytes after the last field', 'Ping', [w.u32(0)]],
      ['a payload that is no multiple of four', 'Ping', [w.bytes(0)]],
    ])('step 2: %s is a parseError, and the session lives on', async (_, type, payload) => {
      const session = await open();
      expect((await session.send(type, payload)).error).toBe(ERRORS.parseError);
      expect((await session.ping()).error).toBe(0);
    });

    test('step 2 comes before step 3', async () => {
      expect((await (await connect()).ask('Register', { sessionId: 0 })).error).toBe(ERRORS.parseError);
    });

    test.each(['ping', 'close', 'register', 'unregister', 'removeCaps'] as const)(
      'step 3: %s after Close is notOpen',
      async (call) => {
        const session = await open();
        await session.close();
        expect((await session[call](call === 'ping' ? undefined! : at())).error).toBe(ERRORS.notOpen);
      },
    );

    test("step 3: another connection's session is notOpen", async () => {
      const { sessionId, ping } = await open();
      const stranger = await connect();
      expect((await stranger.ask('Close', { sessionId }, [w.bytes(1, 0, 0, 0)])).error).toBe(ERRORS.notOpen);
      expect((await ping()).error).toBe(0);
    });

    test('step 4: a context is made on demand', async () => {
      expect((await (await open()).ping('brand new')).error).toBe(0);
    });

    test.each(['\xff\xfe', 'x'.repeat(256)])(
      'step 4: a context that no manager could name is unsupported (%#)',
      async (context) => {
        expect((await (await open()).register(at(), { context })).error).toBe(ERRORS.unsupportedContext);
      },
    );

    test('step 6: a refusal returns the varbinds', async () => {
      const session = await open();
      await session.close();
      expect(await session.allocate([int('.1', 5)])).toMatchObject({ error: ERRORS.notOpen, binds: [int('.1', 5)] });
    });

    test.each(['Get', 'GetNext', 'TestSet', 'CommitSet', 'UndoSet', 'CleanupSet'])(
      '§7.3.3: a %s from a subagent is refused',
      async (type) => {
        expect((await (await open()).send(type)).error).toBe(ERRORS.processingError);
      },
    );

    test('§7.3.2: a Response that answers nothing is ignored', async () => {
      const session = await open();
      session.reply({ sessionId: session.sessionId, packetId: 77 });
      session.reply({ sessionId: 0, packetId: 78 });
      expect(await session.seenTypes()).toEqual([]);
    });
  });

  describe('§7.1.1 Open', () => {
    test('session IDs are unique across connections, and not used again', async () => {
      const connection = await connect();
      const sessions = [await connection.open(), await connection.open(), await open()];
      await sessions[0].close();
      sessions.push(await connection.open());
      expect(new Set(sessions.map(({ sessionId }) => sessionId)).size).toBe(4);
    });

    test.each([true, false])('requests use the byte order of the Open (big-endian: %s)', async (bigEndian) => {
      const session = (await (await connect(bigEndian)).open()).serve([int('.1', -2)]);
      await session.register(at());
      expect(await snmp().value(at('.1'))).toBe('INTEGER: -2');
      expect([session.opened.bigEndian, session.seen[0].bigEndian]).toEqual([bigEndian, bigEndian]);
    });

    test('a subagent may vary its byte order', async () => {
      const connection = await connect(false);
      const session = (await connection.open()).serve([int('.1', 1)]);
      const big = encoder(true);
      connection.socket.write(
        big.frame('Register', { sessionId: session.sessionId, packetId: 99 }, [big.bytes(0, 127, 0, 0), big.oid(at())]),
      );
      expect((await connection.responseTo(99)).error).toBe(0);
      expect(await snmp().value(at('.1'))).toBe('INTEGER: 1');
      expect(session.seen[0].bigEndian).toBe(false);
    });

    test('sessions on one connection are served apart', async () => {
      const connection = await connect();
      const [a, b] = [
        (await connection.open()).serve([int('.1.0', 1)]),
        (await connection.open()).serve([int('.2.0', 2)]),
      ];
      await Promise.all([a.register(at('.1')), b.register(at('.2'))]);
      await a.close();
      expect([await snmp().value(at('.1.0')), await snmp().value(at('.2.0'))]).toEqual([NO_OBJECT, 'INTEGER: 2']);
    });

    test('a description cannot forge a log line', async () => {
      await open({ description: 'a\nerror: forged\x1b[2J' });
      expect((await logged(/subagent "a.*connected/))[0]).toContain(String.raw`a\nerror: forged\u001b`);
    });
  });

  describe.each([
    ['§7.1.8 Close', (session) => session.close()],
    ['§7.1.9 connection loss', (session) => session.socket.destroy()],
  ])('%s', (_, end) => {
    test('unregisters the regions', async () => {
      await end(await subagent('', [int('.1', 1)]));
      await expect.poll(() => snmp().value(at('.1'))).toBe(NO_OBJECT);
    });

    test('frees the indexes', async () => {
      const [first, second] = [await open(), await open()];
      await first.allocate([int('.1', 7)]);
      await end(first);
      await expect.poll(async () => (await second.allocate([int('.1', 7)])).error).toBe(0);
    });

    test('removes the capabilities', async () => {
      const session = await open();
      await session.addCaps(at(), 'leaving');
      await end(session);
      await expect.poll(async () => (await snmp().walk('.1.3.6.1.2.1.1.9')).stdout).not.toContain('leaving');
    });
  });

  describe('§8 framing', () => {
    test('a PDU may arrive a byte at a time', async () => {
      const { socket, wire, responseTo } = await connect();
      const response = responseTo(5);
      const other = await open();
      for (const byte of wire.frame('Open', { packetId: 5 }, [wire.u32(0), wire.oid('.1.3'), wire.octets('slow')])) {
        socket.write(Buffer.of(byte));
        await other.ping();
      }
      expect((await response).error).toBe(0);
    });

    test('many PDUs may arrive in one write', async () => {
      const session = await open();
      session.socket.cork();
      const responses = Array.from({ length: 500 }, (_, i) => session.register(at(`.${i}`)));
      session.socket.uncork();
      expect((await Promise.all(responses)).filter(({ error }) => error === 0)).toHaveLength(500);
    });

    test('another version ends the connection', async () => {
      const { socket, closed } = await connect();
      socket.write('GET / HTTP/1.0\r\n\r\n');
      await closed;
      expect((await logged(/disconnected: .*/))[0]).toContain('version 71');
    });

    test('a frame over the limit ends the connection before it is read', async () => {
      const { socket, closed, wire } = await open({ description: 'greedy' });
      socket.write(Buffer.concat([wire.frame('Ping', {}).subarray(0, 16), wire.u32(2 ** 31)]));
      await closed;
      expect((await logged(/"greedy" was disconnected: .*/))[0]).toContain('over the limit');
    });
  });
});
