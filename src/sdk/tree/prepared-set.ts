import { ErrorStatus } from '../../../protocol/snmp/error-status.js';
import { type PreparedSet, RequestError } from '../../shared/backend.js';
import { isSetError } from '../../shared/objects/set-error.js';
import { finishWithin } from '../../util/deadline.js';
import type { Step } from './node.js';

/** Sets take turns, so a handler that never ends would block them all. No AgentX timeout is longer than this. */
export const SET_HANDLER_LIMIT_MS = 255_000;

interface Owner {
  readonly label: string;
  readonly persist: Step['save'];
  failure(action: string, error: unknown, status: number, position: number): RequestError;
}

/** The phases of a Set that has passed its tests. */
export function prepareSet(steps: readonly Step[], owner: Owner): PreparedSet {
  const committed: Step[] = [];
  /** Gives the error, if the phase fails. */
  const run = async (
    step: Step,
    phase: 'commit' | 'undo' | 'done',
    status: number,
  ): Promise<RequestError | undefined> => {
    try {
      await finishWithin(SET_HANDLER_LIMIT_MS, step[phase]());
      return undefined;
    } catch (error) {
      if (phase === 'commit' && isSetError(error)) return new RequestError(ErrorStatus[error.code], step.position);
      return owner.failure(`${phase === 'commit' ? 'set' : phase} of ${step.label}`, error, status, step.position);
    }
  };
  /** All are started in one turn, so that they share a write, and all have ended before an undo. */
  const save = async (
    changed: readonly Step[],
    status: number,
    persist?: Step['save'],
  ): Promise<RequestError | undefined> => {
    if (!changed[0]) return undefined;
    const saves = new Set([persist, ...changed.map((step) => step.save)]);
    const outcomes = await Promise.allSettled(Array.from(saves, async (each) => each?.()));
    const failed = outcomes.find((outcome) => outcome.status === 'rejected');
    return failed && owner.failure(`storing a Set of ${owner.label}`, failed.reason, status, changed[0].position);
  };
  return {
    commit: async () => {
      for (const step of steps) {
        const failure = await run(step, 'commit', ErrorStatus.commitFailed);
        if (failure) throw failure;
        committed.push(step);
      }
      const failure = await save(steps, ErrorStatus.commitFailed, owner.persist);
      if (failure) throw failure;
    },
    undo: async () => {
      let failure: RequestError | undefined;
      const undone = committed.splice(0).reverse();
      for (const step of undone) failure = (await run(step, 'undo', ErrorStatus.undoFailed)) ?? failure;
      failure = (await save(undone, ErrorStatus.undoFailed)) ?? failure;
      if (failure) throw failure;
    },
    cleanup: () => {
      for (const step of committed.splice(0)) void run(step, 'done', ErrorStatus.genErr);
    },
  };
}
