/** The only error that a decoder throws for bad bytes. */
export class DecodeError extends Error {
  override readonly name = 'DecodeError';
}
