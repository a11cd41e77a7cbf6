import { onlyWord } from '../../config/arguments.js';
import type { Directive, Section } from '../../config/section.js';
import type { Principal } from '../../master/access/rules.js';
import { UserError } from '../../util/errors.js';

const MODELS = { 1: 1, 2: 2, '2c': 2, 3: 3 } as const;
const LEVELS = { noauth: 1, auth: 2, priv: 3, noauthnopriv: 1, authnopriv: 2, authpriv: 3, 1: 1, 2: 2, 3: 3 } as const;

/** Who the configured monitors and schedules act as. */
export interface QueryUser extends Omit<Principal, 'securityName'> {
  readonly securityName?: string;
}

export function queryUserSection(): Section<QueryUser> {
  let user: QueryUser = { securityModel: 3, securityLevel: 2 };
  const name = (line: Directive): void => void (user = { ...user, securityName: onlyWord(line, 'a user name') });
  return {
    directives: {
      iquerySecName: name,
      agentSecName: name,
      iqueryUser: name,
      iqueryVersion: (line) => void (user = { ...user, securityModel: choose(line, MODELS, '1, 2c or 3') }),
      iquerySecLevel: (line) =>
        void (user = { ...user, securityLevel: choose(line, LEVELS, 'noAuthNoPriv, authNoPriv or authPriv') }),
    },
    finish: () => (user.securityModel === 3 ? user : { ...user, securityLevel: 1 }),
  };
}

function choose<T>(line: Directive, choices: Readonly<Record<string, T>>, what: string): T {
  const word = onlyWord(line, what).toLowerCase();
  if (!Object.hasOwn(choices, word)) throw new UserError(`${line.name} must be ${what}`);
  return choices[word]!;
}
