import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { moduleNames, parseModules } from '../../../protocol/smi/parser.js';
import { exampleText as example } from '../../mib/example.js';
import { compile, inModule, object, table } from './compile.js';

const TOP = '1.3.6.1.4.1.99';

describe('SMIv2', () => {
  it('compiles the example with nothing to say', () => {
    const { mib, messages } = compile(example);
    expect(messages).toEqual([]);
    const row = mib.find('queueTable').row;
    expect(row.index.map((part) => part.node.name)).toEqual(['queueName']);
    expect(row.index[0].syntax).toMatchObject({ conventions: ['SnmpAdminString'], hint: '255t', sizes: [[1, 32]] });
    expect(row.columns.map((column) => column.oid.at(-1))).toEqual([1, 2, 3, 4, 5, 6]);
    expect(mib.find('queuePriority').default).toEqual({ number: 2n });
    expect(mib.find('queueFull').objects.map((node) => node.name)).toEqual(['queueDepth', 'queueLimit']);
  });

  it('follows conventions down, and takes the nearest restriction', () => {
    const { mib, messages } = compile(
      inModule(`${object('a', 'Outer (1..5 | 9)')}
        Outer ::= Inner
        Inner ::= TEXTUAL-CONVENTION DISPLAY-HINT "d-2" STATUS current DESCRIPTION "a ""b"" -- c" SYNTAX Integer32 (0..'ff'H)
        ${object('b', 'Inner', 'top 2')} ${object('c', 'Integer32 (MIN..-1)', 'top 3')}`),
    );
    expect(messages).toEqual([]);
    expect(mib.find('a').syntax).toMatchObject({ base: 'Integer32', conventions: ['Outer', 'Inner'], hint: 'd-2' });
    expect(['a', 'b', 'c'].map((name) => mib.find(name).syntax.ranges.join(' '))).toEqual([
      '1,5 9,9',
      '0,255',
      '-2147483648,-1',
    ]);
  });

  it('gives an augmenting row the index of its base, whichever comes first', () => {
    const { mib } = compile(
      inModule(
        table('x', 1, 'AUGMENTS { yEntry }') +
          table('y', 2, 'INDEX { IMPLIED k }') +
          object('k', 'OCTET STRING', 'yEntry 1'),
      ),
    );
    expect(mib.find('xEntry').index).toMatchObject([{ node: { name: 'k' }, implied: true }]);
  });

  it('names the nodes on the way of an OID, and skips macros and capabilities', () => {
    const { oid, messages } = compile(
      inModule(`a OBJECT IDENTIFIER ::= { iso member-body(2) 840 x(7) }
        OBJECT-TYPE MACRO ::= BEGIN TYPE NOTATION ::= "SYNTAX" type END
        c AGENT-CAPABILITIES PRODUCT-RELEASE "1" STATUS current DESCRIPTION "" SUPPORTS IF-MIB INCLUDES { g }
          VARIATION ifAdminStatus SYNTAX INTEGER { up(1) } ACCESS not-implemented DESCRIPTION "" ::= { top 5 }`),
    );
    expect(messages).toEqual([]);
    expect(['a', 'member-body', 'c'].map(oid)).toEqual(['1.2.840.7', '1.2', `${TOP}.5`]);
  });

  it.each([
    ['Integer32', '-1', { number: -1n }],
    ['Integer32', "'0101'B", { number: 5n }],
    ['Counter64', '18446744073709551615', { number: 18446744073709551615n }],
    ['OCTET STRING', "'0aFF'h", { octets: Buffer.of(10, 255) }],
    ['IpAddress', "'7f000001'H", { octets: Buffer.of(127, 0, 0, 1) }],
    ['BITS { a(0), b(9) }', '{ b }', { bits: ['b'] }],
    ['BITS { a(0), b(9) }', "'0040'H", { bits: ['b'] }],
    ['OBJECT IDENTIFIER', 'top', { oid: [1, 3, 6, 1, 4, 1, 99] }],
    ['OBJECT IDENTIFIER', '{ 0 0 }', { oid: [0, 0] }],
  ])('reads a DEFVAL of %s: %s', (syntax, text, value) => {
    expect(compile(inModule(object('a', syntax, 'top 1', `DEFVAL { ${text} }`))).mib.find('a').default).toEqual(value);
  });
});

describe('SMIv1', () => {
  const { mib, oid, messages } = compile(`V1-MIB DEFINITIONS ::= BEGIN
    IMPORTS enterprises, Counter FROM RFC1155-SMI snmp FROM SNMPv2-MIB TRAP-TYPE FROM RFC-1215;
    Counter64 ::= OCTET STRING (SIZE (8))
    Big ::= [APPLICATION 6] IMPLICIT INTEGER
    top OBJECT IDENTIFIER ::= { enterprises 99 }
    a OBJECT-TYPE SYNTAX Counter ACCESS read-only STATUS mandatory ::= { top 1 }
    ${object('b', 'Counter64', 'top 2')} ${object('c', 'Big', 'top 3')} ${table('t', 4, 'INDEX { INTEGER, OCTET STRING }')}
    hot TRAP-TYPE ENTERPRISE top VARIABLES { a } DESCRIPTION "" ::= 7
    down TRAP-TYPE ENTERPRISE snmp ::= 2
    END`);

  it('maps types and traps as RFC 3584 does', () => {
    expect(messages).toEqual([]);
    expect(['a', 'b', 'c'].map((name) => mib.find(name).syntax.base)).toEqual([
      'Counter32',
      'OCTET STRING',
      'Counter64',
    ]);
    expect([oid('hot'), oid('down')]).toEqual([`${TOP}.0.7`, '1.3.6.1.6.3.1.1.5.3']);
    expect(mib.find('tEntry').index.map((part) => part.syntax.base)).toEqual(['INTEGER', 'OCTET STRING']);
  });
});

describe('what vendors write', () => {
  const a = object('a', 'INTEGER');
  it.each([
    [a + 'my_node OBJECT IDENTIFIER ::= { top 2 }', '3:1 warning: my_node has an underscore'],
    [a + '3com OBJECT IDENTIFIER ::= { top 2 }', '3:1 warning: 3com should start with a letter'],
    [object('a', 'INTEGER { x(1), y(2), }'), '2:42 warning: stray comma'],
    [object('a', 'INTEGER { x(1) y(2) }'), '2:37 warning: missing comma before "y"'],
    [object('a', 'I') + 'I ::= [UNIVERSAL 2] IMPLICIT INTEGER;', 'warning: stray ";"'],
    [object('a', 'IpAddress', 'top 1', 'DEFVAL { 192.0.2.1 }'), 'warning: this DEFVAL cannot be read'],
    [object('a', 'INTEGER (0..0xFF)'), '2:34 warning: SMI writes hex as'],
    [
      a + 'n NOTIFICATION-TYPE OBJECTS { ifIndex } ::= { top 2 }',
      '3:31 warning: ifIndex should be imported from IF-MIB',
    ],
    ['-----\n' + a, '2:1 warning: strictly, this run of dashes'],
    ['---- Section one\n' + a, '2:1 warning: strictly, this run of dashes'],
    ['-- the fans -- all of them\n' + a, '2:20 warning: strictly, a second "--"'],
    [object('a', 'Gauge32'), '2:22 warning: Gauge32 should be imported'],
    [object('a', 'DisplayString'), '2:22 warning: DisplayString should be imported from SNMPv2-TC'],
    [object('a', 'OCTET STRING (0..8)'), '2:22 warning: the range of a is taken as its SIZE'],
    [object('a', 'INTEGER (1..9)', 'top 1', 'DEFVAL { 0 }'), 'warning: the DEFVAL of a does not fit'],
    [a + object('a', 'INTEGER', 'top 2'), '3:1 warning: a is already defined on line 2'],
    [object('a', 'H') + 'H ::= TEXTUAL-CONVENTION DISPLAY-HINT "1x:" SYNTAX INTEGER', 'warning: the DISPLAY-HINT of H'],
  ])('forgives %j', (body, warning) => {
    const { oid, messages } = compile(inModule(body));
    expect(messages).toEqual([expect.stringContaining(warning)]);
    expect(oid('a')).toBe(`${TOP}.1`);
  });

  it.each([
    ['Integer32 (1..maxPorts)', '', [[1, 2 ** 31 - 1]]],
    ['Integer32 (least..9)', '', [[-(2 ** 31), 9]]],
    ['Integer32 (1..maxPorts)', 'maxPorts INTEGER ::= 48', [[1, 48]]],
  ])('reads a name in %s %s', (syntax, constant, ranges) => {
    const { mib, messages } = compile(inModule(object('a', syntax) + constant));
    expect(mib.find('a').syntax.ranges).toEqual(ranges);
    expect(messages[0]).toContain('warning: a range takes numbers');
    expect(messages.join()).not.toContain('error');
  });

  it('ignores IMPLIED before the end of an index', () => {
    const columns = object('x', 'OCTET STRING', 'tEntry 1') + object('y', 'OCTET STRING', 'tEntry 2');
    const { mib, messages } = compile(inModule(table('t', 1, 'INDEX { IMPLIED x, y }') + columns));
    expect(mib.find('tEntry').index.map(({ implied }) => implied)).toEqual([false, false]);
    expect(messages).toEqual([expect.stringContaining('warning: only the last part')]);
  });

  it('puts children under the definition of a repeated name that they follow', () => {
    const node = (name, place) => `${name} OBJECT IDENTIFIER ::= { ${place} }\n`;
    const nodes = ['early:a 9', 'a:top 5', 'b:a 1', 'a:top 2', 'c:a 1', 'a:top 5', 'd:a 2', 'a:top x', 'e:a 3'];
    const { mib, oid } = compile(inModule(nodes.map((each) => node(...each.split(':'))).join('')));
    expect(['early', 'a', 'b', 'c', 'd', 'e'].map((name) => oid(name)?.slice(TOP.length))).toEqual([
      '.5.9',
      '.5',
      '.5.1',
      '.2.1',
      '.5.2',
      undefined,
    ]);
    expect(
      mib.modules
        .get('T-MIB')
        .nodes.filter(({ name }) => name === 'a')
        .map((each) => each.oid.at(-1)),
    ).toEqual([2, 5]);
  });

  it('indexes each of two tables by its own column of one name', () => {
    const body = ['s', 't'].map(
      (name, at) => table(name, at, 'INDEX { k }') + object('k', 'Integer32', `${name}Entry 1`),
    );
    const { mib } = compile(inModule(body.join('')));
    expect(['sEntry', 'tEntry'].map((name) => mib.find(name).index[0].node.row.name)).toEqual(['sEntry', 'tEntry']);
  });

  it('keeps what follows a closed comment', () => {
    const { oid, messages } = compile(inModule('--------\n-- note -- a OBJECT IDENTIFIER ::= { top--x\n 1 }'));
    expect([oid('a'), messages]).toEqual([`${TOP}.1`, []]);
  });

  it('reads several modules from a file, with untidy imports and text around them', () => {
    const text = `Cut here.
      B-MIB -- the second
      DEFINITIONS ::= BEGIN IMPORTS top, FROM T-MIB
      b OBJECT IDENTIFIER ::= { top 2 } END\n${inModule('')}\x1a`;
    const { oid, messages } = compile(text);
    expect(oid('B-MIB::b')).toBe(`${TOP}.2`);
    expect(messages).toEqual([
      '1:1 warning: text outside a module is ignored',
      '3:40 warning: stray comma',
      '4:7 warning: IMPORTS should end with ";"',
    ]);
    expect(moduleNames(text)).toEqual(['B-MIB', 'T-MIB']);
  });
});

describe('errors', () => {
  it.each([
    ['a OBJECT IDENTIFIER ::= { nowhere 1 }', '2:27 error: nowhere is neither defined nor imported'],
    ['a OBJECT IDENTIFIER ::= { Top 1 }', '2:27 error: Top is neither defined nor imported; did you mean top?'],
    ['a OBJECT IDENTIFIER ::= { top 4294967296 }', '2:31 error: a number in an OID must be from 0 to 4294967295'],
    [`a OBJECT IDENTIFIER ::= { top ${'1 '.repeat(122)}}`, '2:1 error: the OID of a has more than 128 numbers'],
    ['a OBJECT IDENTIFIER ::= { b 1 } b OBJECT IDENTIFIER ::= { a 1 }', 'the OID of a is defined in terms of itself'],
    [object('a', 'A') + 'A ::= B B ::= A', 'is defined in terms of itself'],
    [object('a', 'Missing'), '2:22 error: Missing is neither defined nor imported'],
    [object('a', 'INTEGER', 'top 1', '', 'read-mostly'), '2:41 error: expected one of not-accessible'],
    [
      object('a', 'INTEGER', 'top 1', 'DESCRIPTON "x"'),
      'expected a clause of OBJECT-TYPE or "::=", found "DESCRIPTON"',
    ],
    [object('a', 'INTEGER', 'top 1', 'DESCRIPTION “x”'), 'found the typographic quote “'],
    [object('a', 'INTEGER') + object('b', 'INTEGER'), '3:1 error: b has the same OID as a'],
    [table('t', 1, ''), '3:1 error: tEntry has neither INDEX nor AUGMENTS'],
    [table('t', 1, 'AUGMENTS { tEntry }'), 'error: tEntry is not the entry of a table with an INDEX'],
    [table('t', 1, 'INDEX { top }'), 'error: top is neither a scalar nor a column'],
    ['a OBJECT-TYPE SYNTAX INTEGER { ::= { top 1 } b OBJECT IDENTIFIER ::= { a 1 }', '2:32 error: expected a label'],
  ])('reports %j once, and keeps the rest', (body, error) => {
    const { oid, messages } = compile(inModule(`${body}\nz OBJECT IDENTIFIER ::= { top 26 }`));
    expect(messages).toEqual([expect.stringContaining(error)]);
    expect(oid('z')).toBe(`${TOP}.26`);
  });

  it('names a missing module once', () => {
    const text = 'A DEFINITIONS ::= BEGIN\nIMPORTS x, T FROM ACME-SMI;\na OBJECT IDENTIFIER ::= { x 1 } END';
    expect(compile(text).messages).toEqual(['2:19 error: cannot find the module ACME-SMI; add its folder with -M']);
  });

  it('says where an error in another module costs something', () => {
    const user = 'U DEFINITIONS ::= BEGIN IMPORTS a FROM T-MIB; u OBJECT IDENTIFIER ::= { a 1 } END\n';
    expect(compile(user + inModule('a OBJECT IDENTIFIER ::= { gone 1 }')).messages).toContain(
      '1:73 error: a cannot be used: it has an error in T-MIB',
    );
  });

  it('points at a string that lost its closing quote', () => {
    expect(compile(example.replace('broker has."', 'broker has.')).messages.join('\n')).toMatch(
      /the string that starts on line \d+ may lack its closing quote/,
    );
  });

  it('refuses a file that is cut short, wherever the cut falls', () => {
    fc.assert(
      fc.property(fc.nat(example.lastIndexOf('END')), (length) => {
        expect(compile(example.slice(0, length)).messages.join()).toContain('error');
      }),
    );
  });

  it('survives a very long chain of parents', () => {
    const chain = Array.from({ length: 20_000 }, (_, n) => `n${n} OBJECT IDENTIFIER ::= { n${n + 1} 1 }`);
    expect(compile(inModule(chain.join('\n'))).messages[0]).toContain('nested too deeply');
  });

  it('never throws on a damaged module, and places every message', () => {
    const words = example.split(/(?<=\s)(?=\S)/);
    const edit = fc.tuple(fc.nat(words.length - 1), fc.oneof(fc.constantFrom('', ...words), fc.string()));
    fc.assert(
      fc.property(fc.array(edit, { maxLength: 8 }), (edits) => {
        const damaged = edits.reduce((all, [at, word]) => all.with(at, word), words).join('');
        expect(compile(damaged).messages.filter((message) => !/^\d+:\d+ /.test(message))).toEqual([]);
      }),
      { numRuns: 300 },
    );
  });

  it('says so when a file is no MIB', () => {
    expect(parseModules('<html></html>', 'x').diagnostics).toMatchObject([
      { message: expect.stringContaining('not a MIB') },
    ]);
  });
});
