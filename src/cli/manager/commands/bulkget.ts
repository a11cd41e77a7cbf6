import { UserError } from '../../../util/errors.js';
import type { ManagerCommand } from './command.js';
import { reportResponse } from './failures.js';
import { readNames } from './get.js';

export const DEFAULT_REPETITIONS = 10;

export const bulkGet: ManagerCommand = {
  operands: 'OID...',
  options: {
    '-Cn COUNT': 'non-repeaters: this many of the first OIDs get one successor each (0)',
    '-Cr COUNT': `max-repetitions: the successors of each other OID (${DEFAULT_REPETITIONS})`,
  },
  examples: ['-c public -Cn1 -Cr5 localhost sysUpTime ifDescr'],
  async run(invocation) {
    const { options, session } = invocation;
    const names = readNames(invocation);
    const nonRepeaters = options.count('Cn') ?? 0;
    if (nonRepeaters > names.length) throw new UserError(`-Cn${nonRepeaters} needs at least that many OIDs`);
    const maxRepetitions = options.count('Cr') ?? DEFAULT_REPETITIONS;
    return reportResponse(invocation, await session.getBulk(names, { nonRepeaters, maxRepetitions }));
  },
};
