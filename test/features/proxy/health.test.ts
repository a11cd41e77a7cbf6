import { afterEach, beforeEach, expect, test, vi } from 'vitest';
import { Health } from '../../../src/features/proxy/health.js';

beforeEach(() => void vi.useFakeTimers());
afterEach(() => void vi.useRealTimers());

/** A target whose probes stay open until the test fails them. */
function watched() {
  const probes = [];
  const log = { info: vi.fn(), warn: vi.fn() };
  const health = new Health('the target', () => new Promise((_, reject) => probes.push(reject)), log);
  const failProbe = async () => {
    probes.shift()(new Error('no answer'));
    await vi.advanceTimersByTimeAsync(0);
  };
  health.check();
  return { health, log, failProbe };
}

test('a probe that was lost before the target came back does not take it down again', async () => {
  const { health, log, failProbe } = watched();
  await failProbe();
  expect(health.problem).toBe('no answer');
  health.check();
  health.answered();
  await failProbe();
  expect(health.problem).toBeUndefined();
  expect(log.warn).toHaveBeenCalledOnce();
});

test('a target that dies after an answer, with a probe still open, is found by the next one', async () => {
  const { health, failProbe } = watched();
  health.answered();
  health.check();
  await failProbe();
  expect(health.problem).toBeUndefined();
  await vi.advanceTimersToNextTimerAsync();
  await failProbe();
  expect(health.problem).toBe('no answer');
});
