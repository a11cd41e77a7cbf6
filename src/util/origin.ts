/** Where something was configured. The command line counts as a file with no line number. */
export interface Origin {
  readonly file: string;
  readonly line?: number;
}

export function formatOrigin({ file, line }: Origin): string {
  return line === undefined ? file : `${file}:${line}`;
}

/** What has no origin is a default. */
export function formatPlace(origin: Origin | undefined): string {
  return origin ? formatOrigin(origin) : 'default';
}
