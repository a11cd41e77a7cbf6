import type { Mib } from '../../../../protocol/smi/mib.js';
import type { NameStyle } from '../../../../protocol/smi/names.js';
import type { Precision } from './float.js';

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
