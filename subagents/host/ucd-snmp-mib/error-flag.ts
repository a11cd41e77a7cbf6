/** Every check of this MIB has a message, which is empty while all is well, and a flag that goes with it. */
export function errorFlag(message: string | undefined): 'error' | 'noError' | undefined {
  if (message === undefined) return undefined;
  return message === '' ? 'noError' : 'error';
}
