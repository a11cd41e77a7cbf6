import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { decodeText, printable } from '../../src/util/text.js';

const text = 'sysLocation Zürich\nsysContact René\n';
const utf16 = (value) => Buffer.from(value, 'utf16le');

describe('decodeText', () => {
  it.each([
    ['UTF-8', Buffer.from(text)],
    ['UTF-8 with a mark', Buffer.from(`\ufeff${text}`)],
    ['two marked files joined', Buffer.from(`\ufeff${text.replace('\n', '\n\ufeff')}`)],
    ['UTF-16LE with a mark', utf16(`\ufeff${text}`)],
    ['UTF-16BE with a mark', utf16(`\ufeff${text}`).swap16()],
    ['UTF-16LE', utf16(text)],
    ['UTF-16BE', utf16(text).swap16()],
    ['Latin-1', Buffer.from(text, 'latin1')],
    ['mixed lines', Buffer.concat([Buffer.from('sysLocation Zürich\n'), Buffer.from('sysContact René\n', 'latin1')])],
    ['CRLF', Buffer.from(text.replaceAll('\n', '\r\n'))],
    ['CR', Buffer.from(text.replaceAll('\n', '\r'))],
  ])('reads %s', (_, bytes) => {
    const before = Buffer.from(bytes);
    expect(decodeText(bytes)).toBe(text);
    expect(bytes).toEqual(before);
  });

  it('reads Windows-1252', () => {
    expect(decodeText(Uint8Array.of(0x80, 0x93, 0x94, 0x9f))).toBe('€“”Ÿ');
  });

  it('takes any bytes', () => {
    fc.assert(fc.property(fc.uint8Array(), (bytes) => void expect(decodeText(bytes)).not.toContain('\r')));
  });
});

describe('printable', () => {
  it('escapes controls and keeps the rest', () => {
    expect(printable('é\n\x1b[2J\x9b\u202e\u2028 a\\b')).toBe('é\\n\\x1b[2J\\x9b\\u202e\\u2028 a\\b');
  });

  it('escapes what Unicode calls a control, a line separator or a bidi control, and nothing else', () => {
    const characters = Array.from({ length: 0x1_0000 }, (_, code) => String.fromCharCode(code));
    expect(characters.filter((each) => printable(each) !== each)).toEqual(
      characters.filter((each) => /[\p{Cc}\p{Zl}\p{Zp}\p{Bidi_Control}]/u.test(each)),
    );
  });
});
