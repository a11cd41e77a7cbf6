import type { ManagerCommand } from './command.js';
import { TYPE_HELP } from '../arguments/read-value.js';
import { sendInform, trap } from './trap.js';

export const inform: ManagerCommand = {
  ...trap,
  notes: `An empty UPTIME ('') is the host's.\n\n${TYPE_HELP}`,
  run: sendInform,
};
