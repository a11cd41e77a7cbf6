import { compareOids, type Oid } from '../../../../protocol/oid.js';
import { ErrorStatus } from '../../../../protocol/snmp/error-status.js';
import { isException, type Varbind } from '../../../../protocol/value.js';
import { UserError } from '../../../util/errors.js';
import { type Exit, type Invocation, type ManagerCommand } from './command.js';
import { Subtree } from './subtree.js';

const MIB_2: Oid = [1, 3, 6, 1, 2, 1];

export const WALK_OPTIONS = {
  '-Cc': 'go on when the OIDs do not increase',
  '-Ci': 'include the OID itself',
  '-CI': 'do not get the OID itself when nothing is below it',
  '-CE OID': 'stop before this OID',
  '-Cp': 'print the number of values',
  '-Ct': 'print the time that the walk took',
  '-CT': 'print the time that each request took',
};

export const WALK_NOTES = 'The OID defaults to mib-2, and a lone dot stands for everything.';

export const walk: ManagerCommand = {
  operands: '[OID]',
  options: WALK_OPTIONS,
  notes: WALK_NOTES,
  examples: ['-c public localhost system', '-c public -On localhost .'],
  run: (invocation) => printWalk(invocation),
};

export async function printWalk(invocation: Invocation, maxRepetitions?: number): Promise<Exit> {
  const { operands, options, names, results, output, session } = invocation;
  if (operands.length > 1) throw new UserError('a walk takes one OID; run it once for each');
  const root = operands[0] === undefined ? MIB_2 : names.readRoot(operands[0]);
  const end = options.has('CE') ? names.read(options.value('CE')!) : undefined;
  const subtree = new Subtree(invocation, root, maxRepetitions);
  const started = performance.now();
  let count = 0;
  const print = (varbind: Varbind): void => {
    if (results.isJson && isException(varbind.value)) return;
    count++;
    results.varbind(varbind, options.has('CT') ? `${seconds(subtree.latestMs)} s: ` : '');
  };
  const printRoot = async (): Promise<void> => {
    const response = root.length > 1 ? await session.get([root]) : undefined;
    if (response?.errorStatus === ErrorStatus.noError) response.varbinds.forEach(print);
  };

  if (options.has('Ci')) await printRoot();
  const exit = await subtree.read((varbind) => {
    if (end && compareOids(varbind.name, end) >= 0) return false;
    print(varbind);
    return true;
  });
  if (subtree.endedView) results.remark('End of MIB');
  if (count === 0 && !options.has('CI')) await printRoot();
  if (options.has('Cp')) results.remark(`Variables found: ${count}`);
  if (options.has('Ct')) output.error(`Total traversal time = ${seconds(performance.now() - started)} seconds`);
  return exit;
}

function seconds(ms: number): string {
  return (ms / 1000).toFixed(6);
}
