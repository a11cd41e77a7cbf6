import { setTimeout as sleep } from 'node:timers/promises';
import type { Oid } from '../../../protocol/oid.js';
import { SnmpError } from '../../client/error.js';
import { Session } from '../../client/session.js';
import { UserError } from '../../util/errors.js';
import { Exit, type Invocation, type ManagerCommand } from '../manager/commands/command.js';
import { describeFailure } from '../manager/commands/failures.js';
import { type Difference, findDifferences, lasting } from './differences.js';
import { summarize } from './findings.js';
import { printReport } from './report.js';
import { type Scope, type Snapshot, takeSnapshot } from './snapshot.js';
import { findSubagents } from './subagents.js';
import { startTrial, type Trial } from './trial.js';

const ISO: Oid = [1];
/** Both agents keep the output of an extend script for 5 s, and it cannot be seen to move before that. */
const PAUSE_MS = 5500;

export const compare: ManagerCommand = {
  operands: '[OID...]',
  options: {
    '--config FILE': 'try this file, in place of the default ones',
    '--run-as USER': "whom root's trial runs as (agentuser, or else agentxd if there is such a user)",
    '-Cc': 'go on when the OIDs do not increase',
    '-CE OID': 'stop before this OID',
  },
  notes: `AGENT is the snmpd that runs on this host. With no OID, all that it shows is compared.
The configuration's scripts and plugins are run. The exit status is 1 if something would be lost.`,
  examples: ['-c public localhost', '--config new.conf -c public localhost ifTable hrStorage'],
  async run(invocation) {
    const { operands, options, names, output, session } = invocation;
    const scope: Scope = {
      roots: operands.length > 0 ? operands.map((operand) => names.readRoot(operand)) : [ISO],
      end: options.has('CE') ? names.read(options.value('CE')!) : undefined,
      allowUnordered: options.has('Cc'),
    };
    output.error("This runs the configuration's scripts and plugins, as a poll does. It sends no notification.");
    // A wrong community shows before anything is started.
    await session.getNext([[1, 3]]);
    const trial = await startTrial({
      file: options.value('--config'),
      user: options.value('--run-as'),
      beside: session.settings,
      say: (line) => output.error(line),
    });
    const trialSession = new Session(trial.settings);
    try {
      return await compareWith(invocation, scope, trial, trialSession);
    } finally {
      trialSession.close();
      await trial.stop();
    }
  },
};

async function compareWith(invocation: Invocation, scope: Scope, trial: Trial, trialSession: Session): Promise<Exit> {
  const { agent, session, style, output } = invocation;
  const read = async (): Promise<{ before: Snapshot; after: Snapshot; differences: Difference[] }> => {
    const before = await takeSnapshot(session, scope).catch(explain(agent, 'leave that part out by naming subtrees'));
    if (before.size === 0) throw new UserError(`${agent} shows no value there, so there is nothing to compare`);
    const after = await takeSnapshot(trialSession, scope).catch(
      explain('agentxd', 'see with "agentxd check" whether the configuration lets this manager in'),
    );
    return { before, after, differences: findDifferences(style.mib, before, after) };
  };

  let reading = await read();
  if (reading.differences.length > 0) {
    output.error('Walking both again, to see which values move by themselves.');
    await sleep(PAUSE_MS);
    const second = await read();
    reading = { ...second, differences: lasting(reading.differences, second.differences) };
  }
  const subagents = await findSubagents(session);
  const findings = summarize({
    ...reading,
    style,
    roots: scope.roots,
    subagents,
    takesSubagents: trial.takesSubagents,
  });
  const mayHideSubagents = trial.takesSubagents && !subagents;
  printReport(invocation, findings, { before: reading.before.size, after: reading.after.size, mayHideSubagents });
  return findings.some(({ verdict }) => verdict === 'lost') ? Exit.failure : Exit.ok;
}

const explain = (agent: string, remedy: string) => (error: unknown) => {
  if (!(error instanceof SnmpError)) throw error;
  throw new UserError(`the walk of ${agent} failed (${describeFailure(error)}); give a longer -t, or ${remedy}`);
};
