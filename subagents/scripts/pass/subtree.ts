import { defineSubagent, SetError, type Subagent, type SubtreeChange, type TypedValue } from 'agentxd';
import { arcsOf, compareArcs } from '../arcs.js';
import { fitsWalk, REGION_TIMEOUT_MS } from '../waiting.js';
import { type Answer, findSetError, isNone, parseAnswer } from './protocol.js';
import type { PassQueue } from './queue.js';
import { formatValue } from './values.js';

const MAX_SKIPPED_IN_A_ROW = 100;
/** In hexadecimal it is three times as long, and Linux takes 128 KiB in one argument. */
const MAX_SET_OCTETS = 32_768;

/** One pass or pass_persist line. It has a session of its own, so that lines may nest, and share no queue or Set. */
export function passSubagent(queue: PassQueue): Subagent {
  const { directive, root, priority } = queue.settings;
  const earlier = new WeakMap<SubtreeChange, TypedValue | undefined>();
  return defineSubagent({
    name: `${directive} ${root}`,
    setup(agent) {
      agent.onStop(() => queue.stop());
      agent.subtree(root, {
        priority,
        timeoutMs: REGION_TIMEOUT_MS,
        get: async (oid, isWalk) => valueAt(oid, await queue.read('get', oid), queue, isWalk),
        next: (oid) => next(oid, queue),
        // The script has no test phase, so it first hears of the change when every other test has passed.
        test: async (change) => earlier.set(change, await readBeforeSet(change, queue)),
        set: (change) => set(change.oid, change, queue),
        undo(change) {
          const value = earlier.get(change);
          if (!value) throw new Error(`${directive} ${root} gave no value to go back to`);
          return set(change.oid, value, queue);
        },
      });
    },
  });
}

function understand(oid: string, lines: readonly string[] | undefined, { journal }: PassQueue): Answer | undefined {
  if (!lines || lines.every((line) => line.trim() === '') || isNone(lines[0]!)) return undefined;
  const answer = parseAnswer(lines);
  if (!answer) journal.complain('shape', `its answer for ${oid} is not three lines with an OID, a type and a value`);
  else if (!answer.value) journal.complain('value', `${answer.oid} has an unknown type word or an impossible value`);
  return answer;
}

function valueAt(
  oid: string,
  lines: readonly string[] | undefined,
  queue: PassQueue,
  isWalk = false,
): TypedValue | undefined {
  const answer = understand(oid, lines, queue);
  // Scripts that serve one value often print their root, and are asked for it with .0.
  if (!answer || oid === answer.oid || oid === `${answer.oid}.0`) return answer?.value;
  // Or the other way round. A walk would then meet the value twice.
  if (answer.oid === `${oid}.0`) return isWalk ? undefined : answer.value;
  // A walk begins with a get of the root, which many scripts treat as a getnext.
  if (oid !== queue.settings.root) queue.journal.complain('name', `answered a get of ${oid} with ${answer.oid}`);
  return undefined;
}

/** Steps over values that cannot be delivered. */
async function next(start: string, queue: PassQueue): Promise<(TypedValue & { oid: string }) | undefined> {
  for (let oid = start, skipped = 0; skipped < MAX_SKIPPED_IN_A_ROW; skipped++) {
    const answer = understand(oid, await queue.read('getnext', oid), queue);
    if (!answer || !`${answer.oid}.`.startsWith(`${queue.settings.root}.`)) break;
    if (compareArcs(arcsOf(answer.oid), arcsOf(oid)) <= 0) {
      queue.journal.complain('order', `answered a getnext of ${oid} with ${answer.oid}, which does not come after it`);
      break;
    }
    if (answer.value && fitsWalk(answer.value, queue.journal)) return { ...answer.value, oid: answer.oid };
    oid = answer.oid;
  }
  return undefined;
}

async function readBeforeSet({ oid, value }: SubtreeChange, queue: PassQueue): Promise<TypedValue | undefined> {
  if (value instanceof Uint8Array && value.length > MAX_SET_OCTETS) throw new SetError('wrongLength');
  const lines = await queue.read('get', oid);
  if (!lines) throw new SetError('resourceUnavailable');
  // snmpd never shows a helper a Set of something that it does not have, and helpers rely on that.
  if (queue.settings.directive === 'pass_persist' && isNone(lines[0]!)) throw new SetError('notWritable');
  return valueAt(oid, lines, queue);
}

async function set(oid: string, value: TypedValue, queue: PassQueue): Promise<void> {
  const lines = await queue.write({ verb: 'set', oid, value: formatValue(value, queue.settings.setStrings) });
  const error = lines ? findSetError(lines) : 'genErr';
  if (error === 'commitFailed') throw new Error('the script says that it has failed');
  if (error) throw new SetError(error);
}
