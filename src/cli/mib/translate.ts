import type { Oid } from '../../../protocol/oid.js';
import type { Branch, Mib } from '../../../protocol/smi/mib.js';
import { formatName, moduleOfName, type NameStyle, parseName } from '../../../protocol/smi/names.js';
import { describeNode, drawTree, listNames } from '../../mib/listing.js';
import { mibModules } from '../../mib/search-path.js';
import { postponeOptimizing } from '../../os/v8-flags.js';
import { UserError } from '../../util/errors.js';
import { printLinesAndWait } from '../print.js';
import { isError, loadByOptions, type MibOptions, printDiagnostics, readArgument } from './options.js';

export interface TranslateOptions extends MibOptions {
  readonly T?: string;
  readonly O?: string;
  readonly I?: string;
}

const ISO = 1;
const STYLES: Readonly<Record<string, NameStyle>> = { n: 'numeric', S: 'module', s: 'short', f: 'full' };

function checkLetters(flag: string, given: string, known: string): void {
  const unknown = [...given].find((letter) => !known.includes(letter));
  if (unknown) throw new UserError(`-${flag}${unknown} is not known; -${flag} takes ${[...known].join(', ')}`);
}

export function translate(texts: readonly string[], options: TranslateOptions): void {
  const { T = '', O = '', I = '' } = options;
  checkLetters('T', T, 'pzd');
  checkLetters('O', O, 'nSsfb');
  checkLetters('I', I, 'R');
  if (texts.length === 0 && !/[pz]/.test(T))
    throw new UserError('give a name or an OID, or -Tp or -Tz for all of them');

  // Looking into a few thousand files is over before V8's optimizer has paid for itself. Compiling them is not.
  if (!mibModules(process.env.MIBS, options.m).includes('ALL')) postponeOptimizing(7);
  const { mib, diagnostics } = loadByOptions(
    options,
    texts.flatMap((text) => moduleOfName(text) ?? []),
    { usesAll: texts.length === 0, factsOnly: !T.includes('d') },
  );
  printDiagnostics(diagnostics.filter(isError));
  if (texts.length === 0) printSubtree(mib.branch([])!, T);
  for (const text of texts) {
    const oid = readArgument(text, () => parseName(mib, text));
    if (/[pz]/.test(T)) printSubtree(branchAt(mib, oid), T);
    else printLinesAndWait([formatName(mib, oid, { style: styleFor(text, O), numericIndex: O.includes('b') })]);
    const node = T.includes('d') && (mib.find(text) ?? mib.nearest(oid));
    if (node) printLinesAndWait(describeNode(node));
  }
}

/** Unless -O says otherwise, it is the form that was not given. */
function styleFor(text: string, letters: string): NameStyle {
  return STYLES[letters.replaceAll('b', '').at(-1) ?? (/^[\d.]+$/.test(text) ? 'S' : 'n')]!;
}

function branchAt(mib: Mib, oid: Oid): Branch {
  return mib.branch(oid) ?? mib.branch(mib.nearest(oid)?.oid ?? [])!;
}

function printSubtree(top: Branch, letters: string): void {
  if (letters.includes('z')) printLinesAndWait(listNames(top).map(([name, oid]) => `"${name}"\t\t\t"${oid}"`));
  if (letters.includes('p')) printLinesAndWait(drawTree(top.oid.length > 0 ? top : top.children.get(ISO)!));
}
