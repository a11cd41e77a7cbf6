import { ErrorStatus } from '../../../../protocol/snmp/error-status.js';
import { UserError } from '../../../util/errors.js';
import { Exit, type ManagerCommand } from './command.js';
import { reportResponse } from './failures.js';
import { readVarbinds, TYPE_HELP } from '../arguments/read-value.js';

export const set: ManagerCommand = {
  operands: 'OID TYPE VALUE [OID TYPE VALUE]...',
  options: { '-Cq': 'print nothing on success' },
  notes: TYPE_HELP,
  examples: ['-c private localhost sysLocation.0 s "Rack 4" ifAdminStatus.2 = down'],
  takesValues: true,
  async run(invocation) {
    const { operands, options, session } = invocation;
    if (operands.length === 0) throw new UserError('give OID TYPE VALUE after the agent, such as sysName.0 s router1');
    const response = await session.set(readVarbinds(invocation, operands));
    if (options.has('Cq') && response.errorStatus === ErrorStatus.noError) return Exit.ok;
    return reportResponse(invocation, response);
  },
};
