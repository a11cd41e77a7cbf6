import { isUtf8 } from 'node:buffer';
import { type Oid, parseOid } from '../../../protocol/oid.js';
import { splitOctetStrings } from '../../config/words.js';

/** The words of a line in snmpd's persistent file, read in order. An error never shows a word, which may be a secret. */
export class SnmpdFields {
  private readonly words: Buffer[];

  constructor(text: string) {
    this.words = splitOctetStrings(text);
  }

  octets(): Buffer {
    const word = this.words.shift();
    if (!word) throw new Error('the line is incomplete');
    return word;
  }

  /** Without the NUL that snmpd stores after some. */
  text(): string {
    const octets = this.octets();
    if (!isUtf8(octets)) throw new Error('a name is not UTF-8');
    return octets.toString().replace(/\0$/, '');
  }

  oid(): Oid {
    return parseOid(this.text());
  }

  integer(min = 0, max = 2 ** 31 - 1): number {
    const text = this.text();
    if (/^\d+$/.test(text) && Number(text) >= min && Number(text) <= max) return Number(text);
    throw new Error(`a number from ${min} to ${max} is expected`);
  }

  /** The choices are numbered from 1. */
  choice<const T>(...choices: readonly T[]): T {
    return choices[this.integer(1, choices.length) - 1]!;
  }

  /** Only a row that is active counts as that. */
  status(): 'active' | 'notInService' {
    return this.integer() === 1 ? 'active' : 'notInService';
  }

  skip(): this {
    this.octets();
    return this;
  }
}
