/** Why a source has no data. Its message gives the cause, and quotes nothing of a URL, a header or the data. */
export class SourceError extends Error {
  constructor(message: string) {
    super(message);
    // The fault is the source's, so where it was noticed helps nobody.
    this.stack = message;
  }
}
