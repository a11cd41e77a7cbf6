import type { Mib } from '../../../../protocol/smi/mib.js';
import type { NameStyle } from '../../../../protocol/smi/names.js';
import type { Options } from '../arguments/options.js';
import { parsePrecision, type Precision } from './float.js';

const NAME_STYLES: Readonly<Record<string, Style['names']>> = {
  OS: 'module',
  Os: 'short',
  Of: 'full',
  On: 'numeric',
  Ou: 'ucd',
};

/** How names and values are printed: the MIB, and what -O asks for. */
export interface Style {
  readonly mib: Mib;
  readonly names: NameStyle | 'ucd';
  readonly numericIndex: boolean;
  readonly escapeQuotes: boolean;
  readonly bracketIndex: boolean;
  readonly valueOnly: boolean;
  /** Leaves out the type. */
  readonly quick: boolean;
  /** With `quick`: keeps the equals sign, and does not remark on a type that differs from the MIB's. */
  readonly quickEquals: boolean;
  readonly numericEnums: boolean;
  readonly numericTicks: boolean;
  readonly units: boolean;
  readonly hints: boolean;
  readonly strings: 'guess' | 'text' | 'hex';
  readonly padHex: boolean;
  readonly textBesideHex: boolean;
  /** 0 for no line breaks. */
  readonly hexPerLine: number;
  readonly precision: Precision;
}

export function styleOf(options: Options, mib: Mib): Style {
  const strings = options.lastOf(['Oa', 'Ox']);
  return {
    mib,
    names: NAME_STYLES[options.lastOf(Object.keys(NAME_STYLES)) ?? 'OS']!,
    numericIndex: options.has('Ob'),
    escapeQuotes: options.has('OE'),
    bracketIndex: options.has('OX'),
    valueOnly: options.has('Ov'),
    quick: options.has('Oq') || options.has('OQ'),
    quickEquals: options.has('OQ'),
    numericEnums: options.has('Oe'),
    numericTicks: options.has('Ot'),
    units: !options.has('OU'),
    hints: !options.has('Ih'),
    strings: strings === undefined ? 'guess' : strings === 'Oa' ? 'text' : 'hex',
    padHex: options.has('O0'),
    textBesideHex: options.has('OT'),
    hexPerLine: options.count('hexOutputLength') ?? 16,
    precision: parsePrecision(options.value('Op') ?? ''),
  };
}
