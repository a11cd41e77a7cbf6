import { EventEmitter, once } from 'node:events';
import { connect, type NetConnectOpts } from 'node:net';
import { onTestFinished } from 'vitest';
import { type Bind, compareNames, decode, encoder, type Pdu } from './agentx-wire.js';

export interface Answer {
  error?: number;
  index?: number;
  binds?: Bind[];
}

export interface RegionOptions {
  priority?: number;
  timeout?: number;
  instance?: boolean;
  context?: string;
  /** range_subid and upper_bound. */
  range?: [number, number];
}

/** A raw AgentX connection that a test drives PDU by PDU. It is closed when the test ends. */
export async function connectScripted(target: string | NetConnectOpts, bigEndian = false) {
  const socket = connect(target as NetConnectOpts).on('error', () => {});
  onTestFinished(() => void socket.destroy());
  const closed = new Promise((resolve) => socket.on('close', resolve));
  await once(socket, 'connect');
  const wire = encoder(bigEndian);
  const events = new EventEmitter().setMaxListeners(0);
  let input = Buffer.alloc(0);
  let lastPacketId = 0;
  socket.on('data', (chunk) => {
    input = Buffer.concat([input, chunk]);
    for (let pdu; (pdu = decode(input)); input = input.subarray(pdu.size)) {
      events.emit(pdu.type === 'Response' ? `response ${pdu.packetId}` : `request ${pdu.sessionId}`, pdu);
    }
  });

  const responseTo = async (packetId: number) => (await once(events, `response ${packetId}`))[0] as Pdu;
  const ask = (type: string | number, header: Partial<Pdu>, payload: Buffer[] = []) => {
    socket.write(wire.frame(type, { ...header, packetId: ++lastPacketId }, payload));
    return responseTo(lastPacketId);
  };

  async function open({ timeout = 0, id = '', description = 'scripted' } = {}) {
    const opened = await ask('Open', {}, [wire.bytes(timeout, 0, 0, 0), wire.oid(id), wire.octets(description)]);
    const { sessionId } = opened;
    const send = (type: string | number, payload: Buffer[] = [], header: Partial<Pdu> = {}) =>
      ask(type, { sessionId, ...header }, payload);
    const region =
      (type: string) =>
      (oid: string, { priority = 127, timeout = 0, instance, context, range }: RegionOptions = {}) => {
        const payload = [
          wire.bytes(timeout, priority, range?.[0] ?? 0, 0),
          wire.oid(oid),
          range ? wire.u32(range[1]) : wire.bytes(),
        ];
        return send(type, payload, { context, flags: instance ? 1 : 0 });
      };
    const seen: Pdu[] = [];
    let taken = 0;
    let responder: ((request: Pdu) => Answer | undefined) | undefined;
    const reply = (request: Partial<Pdu>, { error = 0, index = 0, binds = [] }: Answer = {}) => {
      const header = { sessionId: request.sessionId, transactionId: request.transactionId, packetId: request.packetId };
      socket.write(wire.frame('Response', header, [wire.u32(0), wire.u16(error), wire.u16(index), wire.binds(binds)]));
    };
    events.on(`request ${sessionId}`, (request: Pdu) => {
      seen.push(request);
      const answer = request.type === 'CleanupSet' || request.type === 'Close' ? undefined : responder?.(request);
      if (answer) reply(request, answer);
    });
    const session = {
      opened,
      sessionId,
      socket,
      closed,
      wire,
      send,
      reply,
      /** Every PDU that the master has initiated. */
      seen,
      register: region('Register'),
      unregister: region('Unregister'),
      ping: (context?: string) => send('Ping', [], { context }),
      close: () => send('Close', [wire.bytes(5, 0, 0, 0)]),
      notify: (binds: Bind[], context?: string) => send('Notify', [wire.binds(binds)], { context }),
      allocate: (binds: Bind[], which?: 'new' | 'any', context?: string) =>
        send('IndexAllocate', [wire.binds(binds)], { context, flags: which ? { new: 2, any: 4 }[which] : 0 }),
      deallocate: (binds: Bind[], context?: string) => send('IndexDeallocate', [wire.binds(binds)], { context }),
      addCaps: (oid: string, text: string, context?: string) =>
        send('AddAgentCaps', [wire.oid(oid), wire.octets(text)], { context }),
      removeCaps: (oid: string, context?: string) => send('RemoveAgentCaps', [wire.oid(oid)], { context }),
      /** The next of `seen` that has not been taken. */
      async next() {
        while (taken >= seen.length) await once(events, `request ${sessionId}`);
        return seen[taken++];
      },
      /** The types in `seen`, after a round trip that lets whatever is under way arrive. */
      async seenTypes() {
        await session.ping();
        return seen.map(({ type }) => type);
      },
      /** Answers from now on. Where `respond` gives nothing, the request is left for the test. */
      answerWith(respond: typeof responder) {
        responder = respond;
        return session;
      },
      /** Answers correctly from these instances, except where `override` has an answer. */
      serve: (instances: Bind[], override?: (request: Pdu) => Answer | undefined | false) =>
        session.answerWith((request) => override?.(request) || answerFrom(instances, request)),
    };
    return session;
  }

  return { socket, closed, wire, ask, responseTo, open };
}

export type ScriptedSession = Awaited<ReturnType<Awaited<ReturnType<typeof connectScripted>>['open']>>;

/** RFC 2741 §7.2.3. Every phase of a Set succeeds. */
export function answerFrom(
  instances: Bind[],
  { type, ranges, nonRepeaters = ranges.length, maxRepetitions = 0 }: Pdu,
): Answer {
  if (type === 'Get')
    return {
      binds: ranges.map(({ start }) => instances.find(([name]) => name === start) ?? [start, 'noSuchInstance']),
    };
  const sorted = instances.toSorted((a, b) => compareNames(a[0], b[0]));
  const lists = ranges.map(({ start, include, end }) =>
    sorted.filter(([name]) => compareNames(name, start) >= (include ? 0 : 1) && (!end || compareNames(name, end) < 0)),
  );
  const successor = (range: number, i: number): Bind =>
    lists[range][i] ?? [lists[range].at(-1)?.[0] ?? ranges[range].start, 'endOfMibView'];
  const binds = lists.slice(0, nonRepeaters).map((_, range) => successor(range, 0));
  for (let i = 0; i < maxRepetitions; i++) {
    for (let range = nonRepeaters; range < ranges.length; range++) binds.push(successor(range, i));
  }
  return { binds };
}
