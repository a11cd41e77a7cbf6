import { BerReader } from '../ber/reader.js';
import { DecodeError } from '../decode-error.js';

export interface Element {
  readonly tag: number;
  readonly content: Buffer;
}

/** The elements that follow one another in `bytes`, which is a whole encoding or an element's content. */
export function elementsOf(bytes: Uint8Array): Element[] {
  const reader = new BerReader(Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length));
  const elements: Element[] = [];
  while (!reader.atEnd) {
    const tag = reader.peekTag();
    elements.push({ tag, content: reader.octets(tag) as Buffer });
  }
  return elements;
}

export function childrenOf(element: Element | undefined): Element[] {
  return elementsOf(required(element).content);
}

export function required(element: Element | undefined): Element {
  if (!element) throw new DecodeError('an element is missing');
  return element;
}

/** The fields that the issuer of a certificate or a revocation list has signed. */
export function signedFieldsOf(der: Uint8Array): Element[] {
  return childrenOf(childrenOf(elementsOf(der)[0])[0]);
}
