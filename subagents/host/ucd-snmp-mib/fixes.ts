import type { Agent } from 'agentxd';
import { splitCommand } from '../../programs/command-line.js';
import { Journal } from '../../programs/journal.js';
import { Runner } from '../../programs/run.js';
import { Slots } from '../../programs/slots.js';
import type { Host } from '../host.js';
import type { ProcessCheck } from '../settings.js';

const MAX_AT_ONCE = 4;
/** A fix often starts a service, which must outlive it: were its output ours, it would count as part of the run. */
const WITHOUT_OUTPUT = ['/bin/sh', '-c', 'exec "$@" >/dev/null 2>&1', 'procfix'];

/** Runs the commands of `procfix` lines. */
export class Fixes {
  private readonly running = new Map<string, Runner>();
  private readonly slots = new Slots(MAX_AT_ONCE);

  constructor(
    private readonly agent: Agent,
    private readonly host: Host,
  ) {
    agent.onStop(async () => void (await Promise.all(Array.from(this.running.values(), (runner) => runner.cancel()))));
  }

  /** Does nothing while the same fix is still running. */
  async run({ name, fix }: ProcessCheck): Promise<void> {
    const { log } = this.agent;
    if (fix === undefined) return this.host.warnOnce(`prErrFix was set for "proc ${name}", which has no procfix line`);
    if (this.running.has(name)) return;
    const runner = new Runner(new Journal(log, 'procfix', name), this.slots);
    this.running.set(name, runner);
    try {
      const command = [...WITHOUT_OUTPUT, ...splitCommand(fix)];
      const { end, code } = await runner.run({ ...this.host.settings.fixLimits, command, mergesErrors: true });
      if (end === 'exited' && code === 0) log.info(`procfix ${name}: done`);
      else if (end === 'exited') log.warn(`procfix ${name}: failed with exit code ${code}`);
      else if (end === 'signalled') log.warn(`procfix ${name}: was ended by signal ${code}`);
    } catch (error) {
      log.error(`procfix ${name}: ${(error as Error).message}`);
    } finally {
      this.running.delete(name);
    }
  }
}
