import { isDeepStrictEqual } from 'node:util';
import type { Directive } from '../../config/section.js';
import { SnmpdFields } from '../../daemon/takeover/snmpd-fields.js';
import type { SnmpdFile } from '../../daemon/takeover/snmpd-file.js';
import {
  type AccessConfig,
  ROW_KEYS,
  type RuleOf,
  SecurityModel,
  type Table,
  type VacmRules,
} from '../../master/access/rules.js';
import { Vacm } from '../../master/access/vacm.js';
import { showsMore, viewsOf } from '../../master/access/widening.js';
import { UserError } from '../../util/errors.js';
import { formatOrigin, type Origin } from '../../util/origin.js';
import { translatorOf } from './shorthand-names.js';

type Translate = (name: string) => string;
type Status = 'active' | 'notInService';
type Rows = { [T in Table]: Map<string, RuleOf[T] & { readonly status: Status }> };

/**
 * The rules made with snmpvacm, as the stored section. snmpd obeys a row whatever its status, so one that can restrict
 * becomes active: an exclusion, or an access row, which may outrank a wider one.
 */
export function takeOverVacm(
  file: SnmpdFile,
  config: AccessConfig,
  shorthandLines: readonly Origin[],
): Record<Table, unknown[]> {
  const configured: VacmRules = config;
  const ours = translatorOf(shorthandLines, config);
  const rows: Rows = { groups: new Map(), access: new Map(), families: new Map() };
  const overruling: [Origin, stored: RuleOf['access'], twin: RuleOf['access']][] = [];
  let isWhole = true;
  const rowOf =
    <T extends Table>(
      table: T,
      read: (fields: SnmpdFields, ours: Translate) => RuleOf[T],
      restricts: (rule: RuleOf[T]) => boolean,
    ) =>
    ({ rest, origin }: Directive): void => {
      try {
        const fields = new SnmpdFields(rest);
        const status = fields.status();
        const rule = read(fields.skip(), ours);
        const key = ROW_KEYS[table](rule);
        const twin = configured[table].find((each) => ROW_KEYS[table](each) === key);
        if (!twin) rows[table].set(key, { ...rule, status: restricts(rule) ? 'active' : status });
        else if (isDeepStrictEqual({ ...twin, ...rule }, twin)) return;
        else if ('read' in rule && 'read' in twin) overruling.push([origin, rule, twin]);
        else file.skip(origin, `${placeOf(twin)} has its index, and wins`);
      } catch (error) {
        isWhole = false;
        throw error;
      }
    };
  file.take({
    vacmGroup: rowOf('groups', readGroup, () => false),
    vacmAccess: rowOf('access', readAccess, () => true),
    vacmView: rowOf('families', readFamily, ({ included }) => !included),
  });
  const [groups, access, families] = [
    [...rows.groups.values()],
    [...rows.access.values()],
    [...rows.families.values()],
  ];
  // Under snmpd a stored access row replaces the configured one, unlike a stored group or view.
  const vacm = new Vacm({ ...configured, families: [...configured.families, ...families] });
  for (const [origin, stored, twin] of overruling) {
    if (showsMore(viewsOf(vacm, twin), viewsOf(vacm, stored)))
      throw new UserError(
        `${formatOrigin(origin)}: under snmpd this row overruled ${placeOf(twin)}, which gives more; ` +
          'give that line the views of the row, or remove the row',
      );
    file.skip(origin, `${placeOf(twin)} has its index, and wins`);
  }
  if (isWhole) return { groups, access, families };

  file.skip({ file: file.path }, 'what was granted with snmpvacm, as a line that may restrict it cannot be read');
  return {
    groups: [],
    access: access.map((rule) => ({ ...rule, read: '', write: '', notify: '' })),
    families: families.filter(({ included }) => !included),
  };
}

function placeOf({ origin }: { readonly origin?: Origin }): string {
  return origin ? formatOrigin(origin) : 'a built-in rule';
}

function readGroup(fields: SnmpdFields, ours: Translate): RuleOf['groups'] {
  const [model, name] = [fields.integer(1), fields.text()];
  return { model, securityName: model === SecurityModel.usm ? name : ours(name), group: ours(fields.text()) };
}

function readAccess(fields: SnmpdFields, ours: Translate): RuleOf['access'] {
  return {
    model: fields.integer(),
    level: fields.choice(1, 2, 3),
    match: fields.choice('exact', 'prefix'),
    group: ours(fields.text()),
    context: fields.text(),
    read: ours(fields.text()),
    write: ours(fields.text()),
    notify: ours(fields.text()),
  };
}

function readFamily(fields: SnmpdFields, ours: Translate): RuleOf['families'] {
  return {
    included: fields.choice(true, false),
    view: ours(fields.text()),
    subtree: fields.oid(),
    mask: [...fields.octets()],
  };
}
