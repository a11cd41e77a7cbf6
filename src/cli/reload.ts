import { UserError } from '../util/errors.js';
import { askDaemon, type LocationFlags } from './ask-daemon.js';
import { printLines, printProblems } from './print.js';

export async function reload(flags: LocationFlags): Promise<void> {
  const { problems, failure } = await askDaemon(flags, 'reload');
  printProblems(problems);
  if (failure !== undefined) throw new UserError(failure);
  printLines(['reloaded']);
}
