import type { ConventionSpec } from '../../../../protocol/smi/module-spec.js';
import type { SyntaxSource } from '../../../../protocol/smi/source.js';
import type { Kind } from './findings.js';

/** A name, or a textual convention of the module's own, whose name gets the module's prefix. */
export const SYNTAXES: Readonly<Record<Kind, string | ConventionSpec>> = {
  key: 'SnmpAdminString',
  number: 'Unsigned32',
  boolean: 'TruthValue',
  integer: 'Integer32',
  gauge: 'CounterBasedGauge64',
  counter: 'Counter64',
  text: convention('Text', '255t', 'Text in UTF-8.', { type: 'OCTET STRING', sizes: [[0, 8192]] }),
  thousandths: convention('Thousandths', 'd-3', 'A number, times 1,000.', { type: 'Integer32' }),
  millionths: convention('Millionths', 'd-6', 'A number, times 1,000,000.', { type: 'Integer32' }),
  decimal: convention(
    'Decimal',
    '255a',
    'A number that no integer type could hold whole, in decimal digits, such as -0.0042.',
    { type: 'OCTET STRING', sizes: [[1, 512]] },
  ),
};

function convention(name: string, hint: string, description: string, syntax: SyntaxSource): ConventionSpec {
  return { name, hint, description, syntax };
}
