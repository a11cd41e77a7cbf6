/** One word: quoted from its first character to the closing quote or the end of the line, or else up to a blank. */
const WORD = /"((?:\\.|[^"])*)"?|'((?:\\.|[^'])*)'?|#.*|((?:\\.|[^ \t])+)/gs;

/**
 * Splits a command as snmpd does. A backslash protects the next character, # at the start of a word begins a comment,
 * and a quote that is never closed is no fault.
 */
export function splitCommand(line: string): string[] {
  return [...line.matchAll(WORD)].flatMap(
    ([, doubleQuoted, singleQuoted, bare]) => (doubleQuoted ?? singleQuoted ?? bare)?.replace(/\\(.)/gs, '$1') ?? [],
  );
}

/** snmpd knows no quotes in a pass_persist line. */
export function splitHelperCommand(line: string): string[] {
  return line.split(/[ \t]+/);
}
