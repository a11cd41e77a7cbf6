import { once } from 'node:events';
import { Socket } from 'node:net';
import { createInterface } from 'node:readline';
import { Worker } from 'node:worker_threads';
import { loggerFrom } from '../../log/logger.js';
import { ignoreDebugSignal } from '../../os/no-debugger.js';
import { becomeUser } from '../../os/privileges.js';
import { errorStack } from '../../util/errors.js';
import type { Store } from '../agent.js';
import type { RunningSubagent } from '../launch.js';
import { launchOver, routeTo } from '../run.js';
import { openOwnStore } from '../store/own-store.js';
import { openStore } from '../store/plugin-store.js';
import { loadedFiles, loadPlugin } from './load.js';
import { AGENTX_FD, CONTROL_FD, formatLogLine, HEARTBEAT_MS, type LaunchOrder, Signal, STORE_FD } from './messages.js';
import { storeWriter } from './store-channel.js';

/** The main program of a plugin's process. */

ignoreDebugSignal();

const log = loggerFrom((level, message) => process.stderr.write(formatLogLine(level, message)));
const control = new Socket({ fd: CONTROL_FD }).on('error', () => {});
const tell = (line: string): void => void control.write(`${line}\n`);
let running: RunningSubagent | undefined;
let parentPid = process.ppid;

function die(error: unknown): never {
  log.error(errorStack(error));
  process.exit(1);
}

async function stop(): Promise<void> {
  await running?.stop();
  process.exit(0);
}

function storeOf({ store, stateDir }: LaunchOrder, name: string): Store {
  if (!store) return openOwnStore(name, stateDir);
  const content = store.content === undefined ? undefined : Buffer.from(store.content, 'base64');
  return openStore({ path: store.path, content, write: storeWriter(() => new Socket({ fd: STORE_FD })) });
}

async function main(): Promise<void> {
  const [line] = (await once(
    createInterface({ input: control }).on('error', () => {}),
    'line',
  )) as [string];
  const order = JSON.parse(line) as LaunchOrder;
  ({ parentPid } = order);
  const watchdog = new Worker(new URL('watchdog.js', import.meta.url), {
    workerData: { parentPid, memoryMb: order.memoryMb },
  });
  setInterval(() => tell(Signal.alive), HEARTBEAT_MS);
  if (order.user) {
    await once(watchdog, 'message');
    becomeUser(order.user);
  }
  const subagent = await loadPlugin(order.path, order.folder).finally(() => {
    if (order.address !== undefined) for (const file of loadedFiles()) tell(Signal.loaded + file);
  });
  const name = order.name ?? subagent.name;
  const route = order.address === undefined ? { stream: new Socket({ fd: AGENTX_FD }) } : routeTo(order.address);
  running = launchOver(
    route,
    { name, setup: (agent, options) => subagent.setup(agent, options) },
    order.options,
    log,
    () => storeOf(order, name),
  );
  await running.ready;
  tell(Signal.ready);
}

for (const output of [process.stdout, process.stderr]) output.on('error', () => {});
control.on('close', () => void stop());
process.on('SIGTERM', () => void stop());
process.on('uncaughtException', die);
// A living parent ends what the plugin started. An orphan has to do so itself, and a dying parent's sockets close first.
process.on('exit', () => (control.destroyed || process.ppid !== parentPid) && process.kill(-process.pid, 'SIGKILL'));
main().catch(die);
