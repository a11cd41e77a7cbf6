import { UserError } from '../util/errors.js';
import type { LocationFlags } from './admin.js';
import { askDaemon } from './ask-daemon.js';
import { printLines, printProblems } from './print.js';

export async function reload(flags: LocationFlags): Promise<void> {
  const { problems, failure } = await askDaemon(flags, 'reload');
  printProblems(problems);
  if (failure !== undefined) throw new UserError(failure);
  printLines(['reloaded']);
}
