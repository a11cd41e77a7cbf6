/** A sample, and the MIB so far, to the text of the MIB. */
import type { Oid } from '../../../../protocol/oid.js';
import { extendModule } from '../../../../protocol/smi/extend-module.js';
import type { MibModule } from '../../../../protocol/smi/node.js';
import { toDescriptor } from '../../../../protocol/smi/write-clauses.js';
import { writeModule } from '../../../../protocol/smi/write-module.js';
import { parseJson } from '../../../../subagents/sources/formats/json.js';
import { parseMetrics } from '../../../../subagents/sources/formats/metrics.js';
import { UserError } from '../../../util/errors.js';
import { Adder } from './additions.js';
import type { Findings, Guidance, KeyChoice } from './findings.js';
import { findInJson } from './from-json.js';
import { findInMetrics } from './from-metrics.js';
import { knownIn, NOTHING_KNOWN } from './known.js';

const MAX_OBJECTS = 20_000;
/** Leaves room in a name for what tells it from the others. */
const MAX_PREFIX_LENGTH = 24;

export interface Choices {
  readonly include?: readonly string[];
  readonly exclude?: readonly string[];
  readonly key?: readonly string[];
}

export interface Target {
  readonly name: string;
  readonly oid: Oid;
  readonly earlier?: { readonly module: MibModule; readonly text: string };
}

/** Throws a UserError, or a SourceError for a sample that cannot be read. */
export function inferModule(
  sample: string,
  { name, oid, earlier }: Target,
  { include, exclude = [], key = [] }: Choices,
  note: (message: string) => void,
): { text: string; added: number } {
  const known = earlier ? knownIn(earlier.module, earlier.text) : NOTHING_KNOWN;
  const [included, excluded] = [include?.map(patternOf), exclude.map(patternOf)];
  const guidance: Guidance = {
    keys: key.map(parseKey),
    usedKeys: new Set(),
    tables: [...known.rows.keys()],
    references: known.references,
    isWanted: (text) =>
      (included?.some((each) => each.test(text)) ?? true) && !excluded.some((each) => each.test(text)),
    note,
  };
  const findings = findIn(sample, guidance);
  const unused = guidance.keys.findIndex((choice) => !guidance.usedKeys.has(choice));
  if (unused >= 0 && !earlier) throw new UserError(`--key ${key[unused]} fits no list, map or metric of the sample`);
  const count = findings.tables.reduce((sum, { columns }) => sum + columns.length, findings.scalars.length);
  if (count > MAX_OBJECTS)
    throw new UserError(
      `the sample has ${count} objects, and a MIB may have ${MAX_OBJECTS}; use --include, or make a map a table with --key PATH=#`,
    );

  const prefix = toDescriptor(name.replace(/-MIB$/i, '').toLowerCase()).slice(0, MAX_PREFIX_LENGTH);
  const adder = new Adder(prefix, oid, known);
  const identityName = earlier ? '' : adder.name('', 'MIB');
  const additions = adder.add(findings, new Date());
  const added = adder.added.length;
  if (earlier) return { added, text: added > 0 ? extendModule(earlier.text, earlier.module, additions) : earlier.text };
  if (added === 0)
    throw new UserError(`the sample has no values${include || exclude[0] ? ' that the options let in' : ''}`);
  const identity = {
    name: identityName,
    oid,
    organization: 'Not stated',
    contact: 'Not stated',
    description: 'What a source line of agentxd serves. The REFERENCE of each object says where its value comes from.',
    revisions: [additions.revision],
  };
  return { added, text: writeModule({ name, identity, ...additions }) };
}

function findIn(sample: string, guidance: Guidance): Findings {
  const start = sample.trimStart();
  if (start === '') throw new UserError('the source is empty');
  if (start.startsWith('<')) throw new UserError('the source is HTML or XML, not JSON or metrics; check the path');
  // A series may start with a brace too, before a quoted name.
  const isJson = /^(?:(?:\/\/|\/\*|[["\d-])|\{(?!\s*"[^"]*"\s*[,}]))/.test(start);
  if (guidance.references.some(({ path }) => isJson !== Boolean(path)))
    throw new UserError(
      `the source is ${isJson ? 'JSON' : 'not JSON'}, unlike that of the MIB; give it a MIB of its own`,
    );
  return isJson ? findInJson(parseJson(sample), guidance) : findInMetrics(parseMetrics(sample), guidance);
}

/** It matches a whole name, or whole steps of a path and all that is below them. */
function patternOf(glob: string): RegExp {
  const body = glob.replace(/[^\w*/]/g, '\\$&').replace(/\*+/g, '.*');
  return new RegExp(`${glob.startsWith('/') ? '^' : '(^|/)'}${body.replace(/\/$/, '')}(/|$)`);
}

function parseKey(text: string): KeyChoice {
  const at = text.lastIndexOf('=');
  return { of: at < 0 ? undefined : text.slice(0, at), fields: text.slice(at + 1).split(',') };
}
