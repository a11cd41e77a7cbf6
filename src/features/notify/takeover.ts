import { formatOid } from '../../../protocol/oid.js';
import type { Directive } from '../../config/section.js';
import { SnmpdFields } from '../../daemon/takeover/snmpd-fields.js';
import type { SnmpdFile } from '../../daemon/takeover/snmpd-file.js';
import type { FamilyRule } from '../../master/access/rules.js';
import type { StateStore } from '../../state/store.js';
import type { AddressRule, ParamsRule, ProfileRule, SelectorRule } from './rules.js';
import { NOTIFY_TABLES, TARGET_TABLES } from './stored-rules.js';
import { decodeTransportAddress } from './transport-address.js';

type Stored<Rule> = Rule & { readonly status: string };

/** For each table, the name of its lines and how to read one. */
export const ROW_LINES = {
  addresses: ['targetAddr', readAddress],
  params: ['targetParams', readParams],
  selectors: ['snmpNotifyTable', readSelector],
  profiles: ['snmpNotifyFilterProfileTable', readProfile],
  filters: ['snmpNotifyFilterTable', readFilter],
} as const;

export function readRow<Rule>(
  token: string,
  text: string,
  read: (fields: SnmpdFields) => Rule,
): { rule: Rule; status: string } {
  // Since 5.8 a filter's fields have their column in front.
  const fields = new SnmpdFields(token === 'snmpNotifyFilterTable' ? text.replace(/ [2-5]:/g, ' ') : text);
  return { rule: read(fields), status: fields.skip().status() };
}

/** Seeds the targets, and what selects and filters their notifications, with those that snmpd has stored. */
export function takeOverTargets(file: SnmpdFile, store: StateStore): void {
  let areFiltersWhole = true;
  const rowsOf = <Rule>(
    [token, read]: readonly [string, (fields: SnmpdFields) => Rule],
    keyOf: (rule: Rule) => string,
  ): Stored<Rule>[] => {
    const rows = new Map<string, Stored<Rule>>();
    const take = ({ rest }: Directive): void => {
      try {
        const { rule, status } = readRow(token, rest, read);
        rows.set(keyOf(rule), { ...rule, status });
      } catch (error) {
        if (token.includes('Filter')) areFiltersWhole = false;
        throw error;
      }
    };
    file.take({ [token]: take });
    return [...rows.values()];
  };

  const selectors = rowsOf(ROW_LINES.selectors, NOTIFY_TABLES.keys.selectors);
  const profiles = rowsOf(ROW_LINES.profiles, NOTIFY_TABLES.keys.profiles);
  const filters = rowsOf(ROW_LINES.filters, NOTIFY_TABLES.keys.filters);
  const params = rowsOf(ROW_LINES.params, TARGET_TABLES.keys.params);
  let addresses = rowsOf(ROW_LINES.addresses, TARGET_TABLES.keys.addresses);
  if (!areFiltersWhole && addresses.length > 0) {
    file.skip({ file: file.path }, 'the status of the targets: they are notInService, as a filter cannot be read');
    addresses = addresses.map((row) => ({ ...row, status: 'notInService' }));
  }
  store.seed(TARGET_TABLES.section, { addresses, params });
  store.seed(NOTIFY_TABLES.section, { selectors, profiles, filters });
}

/** snmpEnableAuthenTraps, if a manager has set it. */
export function takeOverAuthenTraps(file: SnmpdFile): boolean | undefined {
  let isOn: boolean | undefined;
  file.take({ pauthtrapenable: ({ rest }) => (isOn = new SnmpdFields(rest).choice(true, false)) });
  return isOn;
}

function readAddress(fields: SnmpdFields): AddressRule {
  const [name, domain, octets] = [fields.text(), formatOid(fields.oid()), fields.octets()];
  if (!decodeTransportAddress(domain, octets)) throw new Error('its address is not one of IP; write a trapsess line');
  const timing = { timeout: fields.integer(), retries: fields.integer(0, 255) };
  return { name, domain, address: octets.toString('hex'), ...timing, tags: fields.text(), params: fields.text() };
}

function readParams(fields: SnmpdFields): ParamsRule {
  const [name, version, securityModel] = [fields.text(), fields.integer(0, 3), fields.choice(1, 2, 3)];
  if (version === 2 || (version === 3) !== (securityModel === 3))
    throw new Error('its version and security model do not fit each other');
  return {
    name,
    version,
    securityModel,
    securityName: fields.text(),
    level: fields.choice(1, 2, 3),
    isFromSnmpd: true,
  };
}

function readSelector(fields: SnmpdFields): SelectorRule {
  return { name: fields.text(), tag: fields.text(), type: fields.choice('trap', 'inform') };
}

function readProfile(fields: SnmpdFields): ProfileRule {
  return { params: fields.text(), profile: fields.text() };
}

function readFilter(fields: SnmpdFields): FamilyRule {
  const first = fields.text();
  const index = /^(\.\d+)+$/.test(first) ? splitIndex(first) : { view: first, subtree: fields.oid() };
  return { ...index, mask: [...fields.octets()], included: fields.choice(true, false) };
}

/** The length of the profile's name, that name, and the subtree. */
function splitIndex(text: string): Pick<FamilyRule, 'view' | 'subtree'> {
  const [length = 0, ...arcs] = text.slice(1).split('.').map(Number);
  if (arcs.length <= length || arcs.some((arc) => arc >= 2 ** 32)) throw new Error('its index is not valid');
  return { view: Buffer.from(arcs.slice(0, length)).toString(), subtree: arcs.slice(length) };
}
