import { AFTER_ALL, type Oid } from '../../../protocol/oid.js';

/** The names that one request may touch. */
export interface View {
  includes(name: Oid): boolean;

  /**
   * The next stretch worth searching: nothing in [from, start) is visible, and start < end. Undefined when nothing at
   * or after `from` is. A window may hold hidden names (dispatch filters them), so that a wildcard need not be split
   * into billions of windows.
   */
  windowFrom(from: Oid): { readonly start: Oid; readonly end: Oid } | undefined;

  /** Whether no window holds a hidden name. */
  readonly hasExactWindows?: boolean;
}

export const EMPTY_VIEW: View = { includes: () => false, windowFrom: () => undefined };

export const WHOLE_VIEW: View = {
  hasExactWindows: true,
  includes: () => true,
  windowFrom: (from) => ({ start: from, end: AFTER_ALL }),
};
