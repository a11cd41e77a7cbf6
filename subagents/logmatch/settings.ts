/** A `logmatch` line. Its text is one character a byte. */
export interface LogMatch {
  readonly name: string;
  /** It may hold strftime's conversions. */
  readonly path: string;
  /** 0 or less reads the file only on request. */
  readonly cycleSeconds: number;
  /** As typed. */
  readonly pattern: string;
}

/** How far a file has been read. */
export interface Place {
  readonly path: string;
  readonly inode: string;
  readonly offset: number;
  /** A digest of what comes just before the offset, by which a file that has been written anew is known. */
  readonly mark: string;
  /** The offset is inside a line that has already matched. */
  readonly isInMatch: boolean;
}

/** What outlives a restart. */
export interface StoredCounts {
  readonly name: string;
  /** Of the line, as typed. */
  readonly path: string;
  readonly pattern: string;
  readonly total: number;
  readonly inFile: number;
  readonly place?: Place;
}
