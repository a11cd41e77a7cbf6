/** For the lines that name another SNMP entity. Their errors quote no word, as a misplaced one may be a secret. */

import { resolve } from 'node:path';
import { isSessionOption, type Option } from '../../client/arguments.js';
import { onlyWord } from '../../config/arguments.js';
import type { Handlers, Report } from '../../config/section.js';
import { type Address, type AddressDefaults, parseAddress } from '../../transport/address.js';
import { errorMessage, UserError } from '../../util/errors.js';
import type { Origin } from '../../util/origin.js';

/** Options of snmpcmd for MIBs, output and logs, which snmpd lets pass on these lines. */
const IRRELEVANT = new Set('dDILmMOP');

/** The address says as much. */
const NAMES_TSM = /^-defSecurityModel=tsm$/i;

export function parsePeerAddress(text: string, defaults: AddressDefaults): Address {
  try {
    const address = parseAddress(text, { ...defaults, devicesOn: ['udp'] });
    if (address.transport === 'unix') return { ...address, path: resolve(address.path) };
    if (address.port === 0) throw new UserError('nobody can be reached on port 0');
    return address;
  } catch (error) {
    throw new UserError(errorMessage(error).replace(`bad address "${text}"`, 'HOST is not an address'));
  }
}

/** `defVersion`, for the lines after it. */
export class DefaultVersion {
  private version: string | undefined;
  readonly directives: Handlers = {
    defVersion: (line) => {
      const word = onlyWord(line, '1, 2c or 3').toLowerCase().replace(/^v/, '');
      if (!['1', '2c', '3'].includes(word)) throw new UserError('defVersion takes 1, 2c or 3');
      this.version = word;
    },
  };

  /** A line that lacks what the version needs keeps the one that its own options suggest. */
  addTo(options: readonly Option[]): readonly Option[] {
    const { version } = this;
    const fits = version !== undefined && options.some(([name]) => name === (version === '3' ? 'u' : 'c'));
    return fits ? [['v', version], ...options] : options;
  }
}

/** Refuses what is no session option, and warns of secrets that would go unused. */
export function checkSessionOptions(options: readonly Option[], origin: Origin, report: Report, usage: string): void {
  for (const [name] of options.filter((option) => !isSessionOption(option) && !NAMES_TSM.test(option.join('')))) {
    if (!IRRELEVANT.has(name)) throw new UserError(`the option -${name} is not supported here; ${usage}`);
    report.warn(origin, `the option -${name} has no effect here; remove it`);
  }
  const given = new Map(options);
  if (!given.has('l') && ['A', '3m', '3k'].some((name) => given.has(name))) {
    report.warn(origin, 'without -l, messages are neither authenticated nor encrypted; add -l authPriv');
  }
}
