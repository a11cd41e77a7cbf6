import type { Trigger } from '../../../subagents/engine/event-mib/entries.js';
import { type Draft, parseInteger32, parseSeconds } from '../../daemon/arguments/action-words.js';
import { UserError } from '../../util/errors.js';
import type { Origin } from '../../util/origin.js';
import { type ObjectChoice, parseName, takeArgument, takeObject } from './words.js';

type Bounds = readonly [falling: number, rising: number];

export type Expression =
  | { readonly test: 'existence'; readonly when: 'present' | 'absent' | 'changed' }
  | { readonly test: 'boolean'; readonly comparison: Trigger['mteTriggerBooleanComparison']; readonly value: number }
  | { readonly test: 'threshold'; readonly bounds: Bounds; readonly deltaBounds?: Bounds };

interface Options {
  isWildcard: boolean;
  isDelta: boolean;
  firesAtStart: boolean;
  seconds: number;
  objects: ObjectChoice[];
  discontinuity?: ObjectChoice;
  event?: string;
  user?: string;
}

export interface MonitorLine extends Readonly<Options> {
  readonly kind: 'monitor';
  readonly origin: Origin;
  readonly name: string;
  readonly oid: string;
  readonly expression: Expression;
}

export const DEFAULT_OPTIONS = { isWildcard: true, isDelta: false, firesAtStart: true, seconds: 600 };

export const COMPARISONS = new Map<string, Trigger['mteTriggerBooleanComparison']>([
  ['!=', 'unequal'],
  ['==', 'equal'],
  ['=', 'equal'],
  ['<', 'less'],
  ['<=', 'lessOrEqual'],
  ['>', 'greater'],
  ['>=', 'greaterOrEqual'],
]);

const USAGE =
  'write monitor [OPTIONS] NAME and then OID, ! OID, != OID, OID OP VALUE or OID MIN MAX [DMIN DMAX], with spaces between';

export function parseMonitor(origin: Origin, words: string[]): Draft<MonitorLine> {
  const options: Options = { ...DEFAULT_OPTIONS, objects: [] };
  takeOptions(words, options);
  const name = parseName(takeArgument('monitor', words, 'a name and an expression'));
  takeOptions(words, options);
  const [oid, expression] = parseExpression(words);
  if (options.isDelta && expression.test === 'threshold' && expression.deltaBounds)
    throw new UserError('DMIN and DMAX cannot go with -D or -d, which make MIN and MAX test the differences');
  const { objects, discontinuity } = options;
  return {
    oids: [oid, ...[...objects, discontinuity ?? []].flat().map((each) => each.oid)],
    finish(find) {
      const resolve = (choice: ObjectChoice): ObjectChoice => ({ ...choice, oid: find(choice.oid) });
      return {
        ...options,
        kind: 'monitor',
        origin,
        name,
        oid: find(oid),
        expression,
        objects: objects.map(resolve),
        ...(discontinuity && { discontinuity: resolve(discontinuity) }),
      };
    },
  };
}

function takeOptions(words: string[], options: Options): void {
  while (words[0]?.startsWith('-')) {
    const option = words.shift()!;
    // An -i with no OID is an old spelling of -I.
    if (option === '-I' || (option === '-i' && words[0]?.startsWith('-'))) options.isWildcard = false;
    else if (option === '-i' || option === '-o') options.objects.push(takeObject(option, words, option === '-o'));
    else if (option === '-D') options.isDelta = true;
    else if (option === '-d' || option === '-di')
      Object.assign(options, { isDelta: true, discontinuity: takeObject(option, words, option === '-d') });
    else if (option === '-e') options.event = parseName(takeArgument(option, words, 'the name of an event'));
    else if (option === '-r') options.seconds = parseSeconds(words.shift());
    else if (option === '-s' || option === '-S') options.firesAtStart = option === '-s';
    else if (option === '-u') options.user = takeArgument(option, words, 'a user name');
    // -t once marked a threshold test.
    else if (option !== '-t')
      throw new UserError(`monitor has no option ${option}; it has -D -d -di -e -I -i -o -r -S -s and -u`);
  }
}

function parseExpression(words: readonly string[]): [oid: string, expression: Expression] {
  const [first, second, ...rest] = words;
  if (!first) throw new UserError(USAGE);
  if (second === undefined && !/[!=<>]/.test(first)) return [first, { test: 'existence', when: 'present' }];
  if ((first === '!' || first === '!=') && second && rest.length === 0)
    return [second, { test: 'existence', when: first === '!' ? 'absent' : 'changed' }];
  const comparison = COMPARISONS.get(second ?? '');
  if (comparison && rest.length === 1) return [first, { test: 'boolean', comparison, value: parseInteger32(rest[0]) }];
  if (!/^[+-]?\d/.test(second ?? '') || (rest.length !== 1 && rest.length !== 3)) throw new UserError(USAGE);
  const [min, max, deltaMin, deltaMax] = [second, ...rest].map((word) => parseInteger32(word));
  const deltas = deltaMin !== undefined && { deltaBounds: [deltaMin, deltaMax!] as const };
  return [first, { test: 'threshold', bounds: [min!, max!], ...deltas }];
}
