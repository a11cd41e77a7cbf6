import { once } from 'node:events';
import { MessageChannel, type MessagePort, parentPort } from 'node:worker_threads';
import type { BundledModule } from '../../../subagents/bundled.js';
import { loggerFrom } from '../../log/logger.js';
import { collectWhenIdle } from '../../os/idle-collector.js';
import type { Subagent } from '../../sdk/agent.js';
import type { RunningSubagent } from '../../sdk/launch.js';
import { launchOver } from '../../sdk/run.js';
import { portStream } from './port-stream.js';
import { RemoteState } from './remote-state.js';
import type { FromWorker, ToWorker, WorkerOrder } from './worker-messages.js';

/** What a thread for bundled subagents does once its code is loaded. */
export async function runWorker(createSubagents: BundledModule<unknown>): Promise<void> {
  const [order] = (await once(parentPort!, 'message')) as [WorkerOrder];
  const tell = (message: FromWorker, transfer?: MessagePort[]): void => parentPort!.postMessage(message, transfer);
  const log = loggerFrom((level, message) => tell({ kind: 'log', level, message }));

  const running = new Set<RunningSubagent>();

  function launch(subagent: Subagent, ownLog = log): RunningSubagent {
    const { port1, port2 } = new MessageChannel();
    tell({ kind: 'connect', port: port2 }, [port2]);
    const launched = launchOver({ stream: portStream(port1), isBuiltIn: order.isBuiltIn }, subagent, {}, ownLog);
    running.add(launched);
    return { ready: launched.ready, stop: () => launched.stop().finally(() => running.delete(launched)) };
  }

  const listeners: (() => void)[] = [];
  let status = (): unknown => undefined;
  const state = new RemoteState(order.stored, tell);
  const daemon = {
    state,
    settings: order.settings,
    log,
    launch,
    onChange: (listener: () => void) => void listeners.push(listener),
    provideStatus: (provider: () => unknown) => void (status = provider),
  };

  for (const subagent of createSubagents(daemon)) launch(subagent);

  parentPort!.on('message', (message: ToWorker) => {
    if (message.kind === 'settings') {
      daemon.settings = message.settings;
      for (const listener of listeners) listener();
    } else if (message.kind === 'saved') {
      state.settle(message.id, message.failure);
    } else if (message.kind === 'status') {
      tell({ kind: 'status', status: status() });
    } else {
      void Promise.all([...running].map((subagent) => subagent.stop())).then(() => process.exit());
    }
  });

  await Promise.all([...running].map(({ ready }) => ready));
  tell({ kind: 'ready' });
  collectWhenIdle();
}
