import type { RowState } from '../../shared/objects/definitions.js';
import type { SetErrorCode } from '../../shared/objects/set-error.js';

export type StatusCommand = RowState | 'createAndGo' | 'createAndWait' | 'destroy';

/**
 * The state table of RFC 2579. `current` is undefined for a row that does not exist, `command` when the Set does not
 * name the status column. Gives the row's next state, 'absent', or the error.
 */
export function nextRowState(
  current: RowState | undefined,
  command: StatusCommand | undefined,
  isComplete: boolean,
): RowState | 'absent' | { readonly error: SetErrorCode } {
  const inconsistent = { error: 'inconsistentValue' } as const;
  switch (command) {
    case 'destroy':
      return 'absent';
    case 'notReady':
      return { error: 'wrongValue' };
    case 'createAndGo':
      return current || !isComplete ? inconsistent : 'active';
    case 'createAndWait':
      if (current) return inconsistent;
      return isComplete ? 'notInService' : 'notReady';
    case 'active':
    case 'notInService':
      return !current || (current === 'notReady' && !isComplete) ? inconsistent : command;
    case undefined:
      if (!current) return { error: 'inconsistentName' };
      return current === 'notReady' && isComplete ? 'notInService' : current;
  }
}
