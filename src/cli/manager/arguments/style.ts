import type { Mib } from '../../../../protocol/smi/mib.js';
import { parsePrecision } from '../printing/float.js';
import type { Style } from '../printing/style.js';
import type { Options } from './options.js';

const NAME_STYLES: Readonly<Record<string, Style['names']>> = {
  OS: 'module',
  Os: 'short',
  Of: 'full',
  On: 'numeric',
  Ou: 'ucd',
};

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
