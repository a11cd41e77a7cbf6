import { readdirSync } from 'node:fs';
import { basename, join } from 'node:path';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { checkModule } from '../../../protocol/smi/check.js';
import { loadMib } from '../../../src/mib/load.js';
import { sharedMibs } from '../../support/requirements.js';
import { scratchFolder } from '../../support/scratch.js';
import { compile } from './compile.js';
import { lacksSmilint, smilint } from './smilint.js';

const TEXT = 'STATUS current DESCRIPTION "Text."';
const SOUND = `T-MIB DEFINITIONS ::= BEGIN
IMPORTS MODULE-IDENTITY, OBJECT-TYPE, NOTIFICATION-TYPE, Integer32, Gauge32, enterprises FROM SNMPv2-SMI
  OBJECT-GROUP, NOTIFICATION-GROUP, MODULE-COMPLIANCE FROM SNMPv2-CONF ifMtu FROM IF-MIB;
t MODULE-IDENTITY LAST-UPDATED "202001010000Z" ORGANIZATION "A" CONTACT-INFO "A" DESCRIPTION "A"
  REVISION "202001010000Z" DESCRIPTION "A" ::= { enterprises 99 }
tTable OBJECT-TYPE SYNTAX SEQUENCE OF TEntry MAX-ACCESS not-accessible ${TEXT} ::= { t 1 }
tEntry OBJECT-TYPE SYNTAX TEntry MAX-ACCESS not-accessible ${TEXT} INDEX { k } ::= { tTable 1 }
TEntry ::= SEQUENCE { k Integer32, a Gauge32, b INTEGER }
k OBJECT-TYPE SYNTAX Integer32 (1..9) MAX-ACCESS not-accessible ${TEXT} ::= { tEntry 1 }
a OBJECT-TYPE SYNTAX Gauge32 MAX-ACCESS read-only ${TEXT} ::= { tEntry 2 }
b OBJECT-TYPE SYNTAX INTEGER { up(1), down(2) } MAX-ACCESS read-write ${TEXT} ::= { tEntry 3 }
n NOTIFICATION-TYPE OBJECTS { ifMtu } ${TEXT} ::= { t 0 1 }
g OBJECT-GROUP OBJECTS { a, b } ${TEXT} ::= { t 2 }
h NOTIFICATION-GROUP NOTIFICATIONS { n } ${TEXT} ::= { t 3 }
c MODULE-COMPLIANCE ${TEXT} MODULE MANDATORY-GROUPS { g } GROUP h DESCRIPTION "A"
  OBJECT b SYNTAX INTEGER { up(1) } MIN-ACCESS read-only DESCRIPTION "A"
  MODULE IF-MIB MANDATORY-GROUPS { ifStackGroup2 } ::= { t 4 }
END`;

/** What is replaced, by what, our warning, and whether smilint finds it too. */
const FAULTS = [
  [', b INTEGER }', ' }', '11:1 warning: the column b is missing from TEntry', true],
  ['b INTEGER }', 'b INTEGER, z INTEGER }', '8:58 warning: TEntry lists z, which is not a column of tEntry', true],
  ['b INTEGER }', 'b INTEGER, b INTEGER }', 'TEntry lists b twice', true],
  ['a Gauge32,', 'a Integer32,', 'TEntry lists a as Integer32, but its SYNTAX is Gauge32', true],
  ['k Integer32, a Gauge32', 'a Gauge32, k Integer32', 'TEntry lists k after a', true],
  ['OF TEntry', 'OF Other', 'tTable is a SEQUENCE OF Other, but tEntry has the SYNTAX TEntry', true],
  [/^TEntry.*/m, '', 'TEntry, the SYNTAX of tEntry, is not defined as a SEQUENCE', true],
  ['{ a, b }', '{ b }', 'a is in no group', true],
  ['{ a, b }', '{ a, b, k }', 'g lists k, which is not-accessible', true],
  ['{ a, b }', '{ a, b, n }', 'g lists n, which is neither a scalar nor a column', true],
  ['{ a, b }', '{ a, b, z }', 'g lists z, which is not defined', true],
  ['{ a, b }', '{ a, b, a }', 'g lists a twice', false],
  ['{ a, b }', '{ a, b, ifMtu }', 'g lists ifMtu, which belongs to IF-MIB', true],
  ['{ n }', '{ n, a }', 'h lists a, which is not a notification', true],
  ['{ g }', '{ g, z }', 'c names z, which T-MIB does not define', true],
  ['{ g }', '{ g, a }', 'c names a, which is not a group', false],
  ['{ g }', '{ g, h }', 'c names h twice', false],
  ['MANDATORY-GROUPS { g }', '', 'c names b, which is in none of its groups', true],
  ['ifStackGroup2', 'ifNoGroup', 'c names ifNoGroup, which IF-MIB does not define', true],
  ['MODULE IF-MIB', 'MODULE NO-MIB', 'cannot find the module NO-MIB', true],
  ['OBJECT b', 'OBJECT t', 'c names t, which is not an object', true],
  ['MIN-ACCESS read-only', 'MIN-ACCESS read-create', 'above its MAX-ACCESS read-write', false],
  ['{ up(1) }', '{ up(3) }', 'c names b with up(3), which its SYNTAX lacks', true],
  ['INTEGER { up(1) }', 'Gauge32', 'with the type Gauge32, though it is INTEGER', false],
  ['GROUP h', 'GRUOP h', 'c: expected a clause of MODULE-COMPLIANCE', true],
];

describe('a check', () => {
  it('passes a sound module', () => expect(compile(SOUND, checkModule).messages).toEqual([]));

  it.each(FAULTS)('finds %s changed to %j', (old, by, warning) => {
    expect(compile(SOUND.replace(old, by), checkModule).messages).toEqual([expect.stringContaining(warning)]);
  });

  it('never throws on a damaged module', () => {
    const words = SOUND.split(/(?<=\s)(?=\S)/);
    const edit = fc.tuple(fc.nat(words.length - 1), fc.constantFrom('', ...words));
    fc.assert(
      fc.property(fc.array(edit, { maxLength: 4 }), (edits) => {
        const damaged = edits.reduce((all, [at, word]) => all.with(at, word), words).join('');
        expect(compile(damaged, checkModule).messages.filter((message) => !/^\d+:\d+ /.test(message))).toEqual([]);
      }),
      { numRuns: 300 },
    );
  });

  describe.skipIf(lacksSmilint())('beside smilint', () => {
    it('finds what that finds', () => {
      const lint = (text) =>
        smilint(5, join(scratchFolder({ 'T-MIB': text }), 'T-MIB')).filter((line) => !line.includes('{node-implicit}'));
      expect(lint(SOUND)).toEqual([]);
      const found = FAULTS.map(([old, by, warning]) => [warning, lint(SOUND.replace(old, by)).length > 0]);
      expect(found).toEqual(FAULTS.map(([, , warning, isFound]) => [warning, isFound]));
    });

    it('says no more than that about the standard modules', () => {
      const files = readdirSync(sharedMibs).map((name) => join(sharedMibs, name));
      const [plain, checked] = [undefined, checkModule].map(
        (check) => loadMib({ modules: [], files, check }).diagnostics,
      );
      const added = checked.filter(({ message }) => !plain.some((each) => each.message === message));
      expect(added.map(({ file, message }) => [basename(file), /against the order/.test(message)])).toEqual([
        ['MTA-MIB.txt', true],
        ['MTA-MIB.txt', true],
        ['UCD-SNMP-MIB.txt', true],
      ]);
      expect(
        smilint(5, ...new Set(added.map(({ file }) => file))).filter((line) => line.includes('{sequence-order}')),
      ).toHaveLength(3);
    });
  });
});
