import { UserError } from '../../../util/errors.js';
import { DEFAULT_REPETITIONS } from './bulkget.js';
import type { ManagerCommand } from './command.js';
import { printWalk, WALK_NOTES, WALK_OPTIONS } from './walk.js';

export const bulkWalk: ManagerCommand = {
  operands: '[OID]',
  options: {
    ...WALK_OPTIONS,
    '-Cn COUNT': 'non-repeaters: above 0, each request gets one value',
    '-Cr COUNT': `max-repetitions: the values in each response (${DEFAULT_REPETITIONS})`,
  },
  notes: WALK_NOTES,
  examples: ['-c public localhost ifXTable', '-c public -Cr50 --json localhost .'],
  run(invocation) {
    const { options, session } = invocation;
    if (session.isV1) throw new UserError('SNMPv1 has no GetBulk; use -v 2c, or agentxd walk');
    return printWalk(invocation, options.count('Cn') ? 1 : (options.count('Cr') ?? DEFAULT_REPETITIONS));
  },
};
