// usage: main.mjs TARGET CASES SEED. Prints one line of JSON. To find a case that never ends, set TRACE=1.
import { writeSync } from 'node:fs';
import { register } from 'node:module';
import { mutator } from './mutator.mjs';

/** Thousands of times what a case takes. It is CPU time, which a busy machine does not stretch. */
const HANG_MS = 1000;
const MAX_FINDINGS = 10;

register('./no-look-ups.mjs', import.meta.url);
const { TARGETS } = await import('./targets.mjs');
const [target, cases, seed] = process.argv.slice(2);
const { samples, parse, isText } = TARGETS[target];
const next = mutator(samples, Number(seed), isText);
const findings = new Map();
let accepted = 0;
let slowestMs = 0;
// A refusal is the usual outcome, and its stack would take most of the time.
Error.stackTraceLimit = 0;

async function cpuMsOf(input) {
  const start = process.cpuUsage();
  await parse(input);
  const ms = process.cpuUsage(start).user / 1000;
  if (ms > HANG_MS) throw new Error('it hangs');
  return ms;
}

for (let i = 0; i < Number(cases) && findings.size < MAX_FINDINGS; i++) {
  const input = next();
  if (process.env.TRACE) writeSync(2, `${JSON.stringify(input.toString(isText ? 'utf8' : 'hex'))}\n`);
  try {
    const start = performance.now();
    if (await parse(input)) accepted++;
    if (performance.now() - start > slowestMs) slowestMs = Math.max(slowestMs, await cpuMsOf(input));
  } catch (error) {
    const kind = String(error).slice(0, 30);
    const shown = input.toString(isText ? 'utf8' : 'hex').slice(0, 600);
    if (!findings.has(kind)) findings.set(kind, { case: i, error: String(error).slice(0, 200), input: shown });
  }
}
const peakMb = process.resourceUsage().maxRSS / 1024;
process.stdout.write(`${JSON.stringify({ findings: [...findings.values()], accepted, slowestMs, peakMb })}\n`);
