/**
 * Node answers SIGUSR1 by opening a debugger to every local user, and people send that signal to snmpd. A listener
 * prevents it, but only once our code runs. Until then this flag does, as TCP cannot listen on a multicast address.
 * Node 20 has no --disable-sigusr1.
 */
export const NO_DEBUGGER_FLAG = '--inspect-port=[ff00::]:0';

/** A debugger that a signal asked for just before the listener was there opens a moment later. */
const LATE_OPENING_MS = 100;

export function isDebuggerWanted(flags: readonly string[] = []): boolean {
  return [...flags, process.env.NODE_OPTIONS].some((text) => /--inspect(?![-_]port)/.test(text ?? ''));
}

/** For the main program of a process of ours, never for code that others import. */
export function ignoreDebugSignal(): void {
  process.on('SIGUSR1', () => {});
  const { execArgv, features } = process;
  if (execArgv.includes(NO_DEBUGGER_FLAG) || isDebuggerWanted(execArgv) || !features.inspector) return;
  // Somebody ran `node FILE` without the flag.
  // The first is the same function, without the 27 modules that come with the second.
  const close = (process as { _debugEnd?: () => void })._debugEnd ?? process.getBuiltinModule('node:inspector').close;
  close();
  setTimeout(close, LATE_OPENING_MS).unref();
}
