import { rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { EXT_TABLE, EXTEND, helper, noted, outcomeOf, PASS, sh } from '../subagents/scripts/fixture.js';
import { OPEN_ACCESS, startSharedDaemon, type TestDaemon } from '../support/daemon.js';
import { freePort } from '../support/ports.js';
import { startProcess, type TestProcess } from '../support/process.js';
import { findProgram, lacksProgram, lacksSnmpTools } from '../support/requirements.js';
import { netSnmpEnvironment, snmpTools } from '../support/snmp-tools.js';

const MOVED = '.1.3.6.1.4.1.2021.7890.1';

const VALUES = String.raw`string|plain
string|  blanks on both sides  ${''}
string|"quoted" back\slash é
string|
STRING|upper case
integer|-2147483648
Integer32|12abc
integer|+010
integer|
integer|-4294967297
integer64|-5
integer64|9007199254740993
unsigned|7
gauge|4294967295
gauge|-1
Gauge32|3.9
counter|4294967297
Counter32| 7
counter64|18446744073709551615
counter64|18446744073709551617
timeticks|12345
timetick|0
ipaddress|192.0.2.1
objectid|.1.3.6.1.4.1
objectid|1.3.6
objectid|0
octet|00 3f dd 0 C6 0x41 1be
OCTET STRING|41 42
octet|
opaque|9f 78 04 3f 80 00 00
`;

/** Serves VALUES at $root.1 and up. */
const ANSWER = `n=\${oid#"$root"}; n=\${n#.}; n=\${n:-0}; [ $verb = get ] || n=$((n + 1)); i=0; found=
while IFS='|' read -r type value; do
  i=$((i + 1)); [ $i = $n ] && printf '%s\\n' $root.$n "$type" "$value" && found=1
done <values`;

const FILES = {
  values: VALUES,
  args: sh(`for a; do printf '<%s>\\n' "$a"; done`),
  streams: sh('echo out; echo err >&2; echo out again; echo by name >/dev/stderr; cat /dev/stdin; exit 7'),
  late: sh('(sleep 0.2; echo late) & echo early'),
  unmarked: 'echo no shell was asked for\n',
  pass: sh(`root=$1 oid=$3
case $2 in
  -g) verb=get ;;
  -n) verb=getnext ;;
  -s) ./args "$@" >>sets; case $5 in *-[a-z]*) echo "$5" ;; esac; exit ;;
esac
${ANSWER}`),
  persist: helper(
    `root=$1; ${ANSWER}; [ "$found" ] || echo NONE`,
    `printf '%s\\n' "$oid $value" >>sets; case $value in *-[a-z]*) word=\${value#*\\"}; echo "$word" ;; *) echo DONE ;; esac`,
  ),
  fixed: sh('echo "$1"; echo string; echo "$2"'),
};

const CONFIG = String.raw`
extend quotes $DIR/args a "b c" 'd e' f\ g h"i j"k "" "l"m $HOME * ; #c d
extend escapes $DIR/args a#b "#x" \#y a\\b 'a\'b' c\
extend unclosed $DIR/args "a  b
extend comment $DIR/args # nothing
extend "two words" "$DIR/args x" y
extend text /bin/echo ünïcode "\"quoted\"" back\\slash
extend streams $DIR/streams
extend late $DIR/late
extend empty /bin/true
extend false /bin/false
extend newline /bin/echo
extend unended /usr/bin/printf 'a\\nb'
extend blanks /usr/bin/printf '\\n\\na\\r\\n\\n\\n'
extend binary /usr/bin/printf '\\001\\377\\200'
extend lines /usr/bin/seq 300
extend wide /usr/bin/printf %040000d 7
extend missing /no/such/program
extend pathless echo hello
extend unmarked $DIR/unmarked
extend folder /tmp
extend -cacheTime 20 -execType sh options echo $0 "a  b" | tr a-z A-Z
extend -cacheTime -1 uncached /bin/echo x
extend -cacheTime 0 zero /bin/echo x
extend empty /bin/echo a second line with one name
extend-sh shell echo a; echo err >&2; exit 3
extend-sh unknown no-such-command
extend-sh killed kill -9 $$
extend ${MOVED} distro /bin/echo Linux
extend-sh ${MOVED} arch echo any
extendfix repair /bin/echo repaired
exec first /bin/echo one   two
sh second echo x; echo y; exit 1
exec third /bin/false
execFix second /bin/echo mend it
exec .1.3.6.1.4.1.2021.50 old /bin/echo old
exec2 plain /bin/echo 2
sh2 plainsh echo 2
pass ${PASS}.1 $DIR/pass "${PASS}.1" # a comment
pass_persist ${PASS.slice(1)}.2 $DIR/persist ${PASS}.2
pass -p 200 ${PASS}.3 $DIR/fixed ${PASS}.3.0 loser
pass_persist -p100 ${PASS}.3 $DIR/persist ${PASS}.3
`;

describe.skipIf(lacksSnmpTools() || lacksProgram('snmpd', 'snmpd'))('one configuration, snmpd and agentxd', () => {
  let ours: TestDaemon;
  let snmpd: TestProcess;
  let theirs: ReturnType<typeof snmpTools>;

  beforeAll(async () => {
    ours = await startSharedDaemon({ config: CONFIG, files: FILES });
    const { folder } = ours;
    const address = `udp:127.0.0.1:${await freePort()}`;
    const file = join(folder, 'snmpd.conf');
    writeFileSync(file, `agentAddress ${address}\n${OPEN_ACCESS}\n${CONFIG.replaceAll('$DIR', folder)}`);
    const args = ['-f', '-Le', '-r', '-C', '-c', file, '-I', 'vacm_conf,extend,pass,pass_persist,setSerialNo'];
    snmpd = startProcess(findProgram('snmpd')!, args, { env: netSnmpEnvironment(folder) });
    await snmpd.waitForLog(/NET-SNMP version/);
    theirs = snmpTools(address, folder);
  });
  afterAll(async () => {
    await snmpd?.stop();
    await ours?.dispose();
  });

  /** snmpd runs the fix commands when nsExtendOutput2Table is walked. */
  const withoutFixOutput = (lines: string[]) =>
    lines.filter((line) => !/\.4\.1\.2\.[\d.]*\.70\.105\.120\.1 =/.test(line));

  it.each([
    ['NET-SNMP-EXTEND-MIB', EXTEND, 700],
    ['a root of its own', MOVED, 27],
    ['extTable', EXT_TABLE, 21],
    ['pass', `${PASS}.1`, 30],
    ['pass_persist', `${PASS}.2`, 30],
    ['the lower priority', `${PASS}.3`, 30],
  ])('walks %s alike', async (_, oid, least) => {
    const expected = withoutFixOutput((await theirs.walk(oid)).lines);
    expect(expected.length).toBeGreaterThanOrEqual(least);
    expect((await ours.snmp.walk(oid)).lines).toEqual(expected);
    expect((await ours.snmp.bulkWalk(oid)).lines).toEqual(expected);
  });

  it('answers alike for what is not there', async () => {
    const absent = ['1.99', '2.99'].map((suffix) => `${PASS}.${suffix}`);
    absent.push(`${EXTEND}.3.1.1.1.63`, `${EXTEND}.4.1.2.5.101.109.112.116.121.2`, `${EXT_TABLE}.1.101.9`);
    expect((await ours.snmp.get(...absent)).lines).toEqual((await theirs.get(...absent)).lines);
  });

  const ERROR_WORDS = ['not-writable', 'wrong-type', 'wrong-length', 'wrong-value', 'inconsistent-value', 'no-access'];
  const CHANGES = ['s|a b', "s|it's $(x)", 's|', 's|é', 'x|00ff0a', 'i|-5', 'u|7', 't|5', 'a|192.0.2.1', 'o|.1.3.6'];

  it.each([
    ['pass', `${PASS}.1`],
    ['pass_persist', `${PASS}.2`],
  ])('hands a Set to %s alike, and its error words back', async (_, root) => {
    const setAll = async (snmp: typeof theirs) => {
      rmSync(join(ours.folder, 'sets'), { force: true });
      const writer = snmp.with('-c', 'private');
      const outcomes = [outcomeOf(await writer.set(`${root}.99`, 'i', 1))];
      const changes = CHANGES.flatMap((change) => [`${root}.1`, ...change.split('|')]);
      outcomes.push(outcomeOf(await writer.set(...changes)));
      for (const word of ERROR_WORDS) outcomes.push(outcomeOf(await writer.set(`${root}.1`, 's', word)));
      return { outcomes, seen: noted(ours, 'sets') };
    };
    const expected = await setAll(theirs);
    expect(expected.outcomes).toContain('wrongLength');
    expect(await setAll(ours.snmp)).toEqual(expected);
  });
});
