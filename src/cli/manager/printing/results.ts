import type { Varbind } from '../../../../protocol/value.js';
import type { Output } from './output.js';
import { describeVarbind, toJson } from './json.js';
import { printVarbind } from './value.js';
import type { Style } from './style.js';

/** Standard output: lines of text, or with --json one array that is whole even if the command fails midway. */
export class Results {
  private elements = 0;

  constructor(
    private readonly output: Output,
    private readonly style: Style,
    readonly isJson: boolean,
  ) {}

  varbind(varbind: Varbind, prefix = ''): void {
    if (this.isJson) this.element(describeVarbind(this.style.mib, varbind));
    else this.output.line(prefix + printVarbind(this.style, varbind));
  }

  element(value: object): void {
    this.output.write(`${this.elements++ === 0 ? '[' : ','}\n  ${toJson(value)}`);
  }

  /** A line that Net-SNMP prints among the values, and that would spoil JSON. */
  remark(text: string): void {
    if (this.isJson) this.output.error(text);
    else this.output.line(text);
  }

  end(): void {
    if (this.isJson) this.output.line(this.elements === 0 ? '[]' : '\n]');
  }
}
