import { splitCommand } from '../../programs/command-line.js';
import type { Journal } from '../../programs/journal.js';
import { Runner } from '../../programs/run.js';
import type { Slots } from '../../programs/slots.js';
import type { PassSettings } from '../settings.js';
import type { PassRequest, Transport } from './protocol.js';

const FLAGS = { get: '-g', getnext: '-n', set: '-s' };

/** pass: the program runs once for each request. */
export class OneShot implements Transport {
  private readonly runner: Runner;
  private readonly argv: readonly string[];

  constructor(
    private readonly settings: PassSettings,
    journal: Journal,
    slots: Slots,
  ) {
    this.argv = splitCommand(settings.commandLine);
    this.runner = new Runner(journal, slots);
    this.runner.check(this.argv[0]);
  }

  async ask(request: PassRequest): ReturnType<Transport['ask']> {
    const value = request.verb === 'set' ? [request.value.word, request.value.text] : [];
    const { end, output } = await this.runner.run({
      ...this.settings,
      command: [...this.argv, FLAGS[request.verb], request.oid, ...value],
      // An error word counts on standard error too, as it does under snmpd.
      mergesErrors: request.verb === 'set',
    });
    if (end !== 'exited') return end === 'timed out' ? end : 'failed';
    return output.length === 0 ? [] : output.toString('latin1').replace(/\n$/, '').split('\n');
  }

  close(): Promise<void> {
    return this.runner.cancel();
  }
}
