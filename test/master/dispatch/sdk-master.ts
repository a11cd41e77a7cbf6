import { Duplex, PassThrough } from 'node:stream';
import { onTestFinished, vi } from 'vitest';
import { formatOid, parseOid } from '../../../protocol/oid.js';
import { Type } from '../../../protocol/value.js';
import { loggerFrom } from '../../../src/log/logger.js';
import { WHOLE_VIEW } from '../../../src/master/access/view.js';
import { AgentxMaster } from '../../../src/master/agentx/master.js';
import { createServices } from '../../../src/master/agentx/services.js';
import { Dispatcher } from '../../../src/master/dispatch/dispatcher.js';
import type { Agent } from '../../../src/sdk/index.js';
import { launchOver } from '../../../src/sdk/run.js';

export const ROOT = '.1.3.6.1.9';
export const at = (suffix = '') => parseOid(ROOT + suffix);
export const tableAt = (arc: number) =>
  ({
    oid: `${ROOT}.${arc}`,
    index: [{ name: 'id', type: 'Integer32' }],
    columns: {
      small: { id: 1, type: 'Integer32', access: 'read-write' },
      wide: { id: 2, type: 'Counter64' },
      last: { id: 3, type: 'Integer32' },
    },
  }) as const;
export const rowsOf = (count: number, value = 0) =>
  Array.from({ length: count }, (_, i) => ({ id: i + 1, small: value, wide: value, last: value }));

/** Our SDK behind AgentX and the master's dispatch. */
export async function connect(setup: (agent: Agent) => void, isBuiltIn = false) {
  const problems: string[] = [];
  const log = loggerFrom((_, message) => void problems.push(message));
  const services = createServices(() => {});
  const master = new AgentxMaster(services, { timeoutMs: 60_000, overrides: [] }, log);
  const [up, down] = [new PassThrough(), new PassThrough()];
  const rankOf = isBuiltIn ? ({ length }) => length : undefined;
  master.accept(Duplex.from({ readable: up, writable: down }), { transport: 'private', rankOf });
  const running = launchOver(
    { stream: Duplex.from({ readable: down, writable: up }), isBuiltIn },
    { name: 'tables', setup },
    {},
    log,
  );
  await running.ready;
  const dispatcher = new Dispatcher(services.registry, log);
  const whole = { context: '', view: WHOLE_VIEW };
  const shown = ({ name, value }) => `${formatOid(name).slice(ROOT.length)}=${value.data}`;
  const bulk = (name, maxRepetitions: number, scope: any = whole, room = 65_000) =>
    dispatcher.getBulk(scope, { names: [name], nonRepeaters: 0, maxRepetitions, room });
  return {
    problems,
    registry: services.registry,
    stop: () => running.stop(),
    requests: () => [...master.sessions.values()][0].queue.statistics.requests,
    get: async (suffix: string) => (await dispatcher.get(whole, [at(suffix)]))[0].value.data,
    bulk: async (suffix: string, count: number, view = WHOLE_VIEW) =>
      (await bulk(at(suffix), count, { context: '', view })).map(shown),
    next: (...suffixes: string[]) => dispatcher.getNext(whole, suffixes.map(at)),
    ask: async (suffixes: string[], maxRepetitions: number, view = WHOLE_VIEW) =>
      (
        await dispatcher.getBulk(
          { context: '', view },
          { names: suffixes.map(at), nonRepeaters: 0, maxRepetitions, room: 65_000 },
        )
      ).map(shown),
    set: (suffix: string, data: number) =>
      dispatcher.set(whole, [{ name: at(suffix), value: { type: Type.Integer, data } }]),
    async walk(repetitions: number, scope: any = whole, room?: number) {
      const lines: string[] = [];
      for (let name = at(); ;) {
        for (const varbind of await bulk(name, repetitions, scope, room)) {
          if (varbind.value.type === Type.EndOfMibView) return lines;
          lines.push(shown(varbind));
          name = varbind.name;
        }
      }
    },
  };
}

export async function serve(setup: (agent: Agent) => void, isBuiltIn = false) {
  const master = await connect(setup, isBuiltIn);
  onTestFinished(master.stop);
  return master;
}

export function useClock() {
  vi.useFakeTimers({ toFake: ['performance'] });
  onTestFinished(() => void vi.useRealTimers());
}
