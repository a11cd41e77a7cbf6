import fc from 'fast-check';
import { expect, test } from 'vitest';
import { ProblemList } from '../../../src/config/problems.js';
import { parseLines } from '../../../src/features/events/lines.js';
import { parseLines as parseSchedules } from '../../../src/features/schedules/lines.js';
import { checked, USERS, X } from './clocked-daemon.js';

const problemsOf = async (lines: string, modules?: string) => (await checked(`${lines}\n${USERS}`, modules)).problems;

const REAL = `defaultMonitors yes
strictDisman no
notificationEvent  linkUpTrap    linkUp   ifIndex ifAdminStatus ifOperStatus
notificationEvent down IF-MIB::linkDown -m -i sysName.0
setEvent fix prErrFix = 1
monitor  -r 60 -e linkUpTrap   "Generate linkUp" ifOperStatus != 2
monitor -S -r 2m -e fix "Küche" prErrorFlag != 0 # mends it
monitor -t -i -r 1h -e _linkUp load laLoadInt.1 100 400
cron 0 3 * * 1-5 versionClearCache.0 = 1
${USERS}`;

test('reads the lines of real files, with names', async () => {
  const { config, problems } = await checked(REAL);
  expect(problems).toEqual([]);
  const named = Object.fromEntries(config.events.lines.map((line) => [line.name, line]));
  expect(named.down.objects.map(({ oid, isWildcard }) => `${oid} ${isWildcard}`)).toEqual([
    '.1.3.6.1.2.1.2.2.1.1 true',
    '.1.3.6.1.2.1.2.2.1.7 true',
    '.1.3.6.1.2.1.2.2.1.8 true',
    '.1.3.6.1.2.1.1.5.0 false',
  ]);
  expect(named['Küche']).toMatchObject({ seconds: 120, firesAtStart: false, oid: '.1.3.6.1.4.1.2021.2.1.100' });
  expect(named.load).toMatchObject({ isWildcard: false, expression: { bounds: [100, 400] } });
});

test('defaultMonitors is the lines that snmpd documents', async () => {
  const linesOf = async (text: string) =>
    (await checked(text)).config.events.lines.map((line) => ({ ...line, origin: undefined }));
  const spelt = `monitor -o prNames -o prErrMessage "process table" prErrorFlag != 0
    monitor -o memErrorName -o memSwapErrorMsg memory memSwapError != 0
    monitor -o extNames -o extOutput extTable extResult != 0
    monitor -o dskPath -o dskErrorMsg dskTable dskErrorFlag != 0
    monitor -o laNames -o laErrMessage laTable laErrorFlag != 0
    monitor -o fileName -o fileErrorMsg fileTable fileErrorFlag != 0
    monitor -o snmperrErrMessage snmperrs snmperrErrorFlag != 0`;
  expect(await linesOf('defaultMonitors yes')).toEqual(await linesOf(spelt));
  expect(await linesOf('defaultMonitors no')).toEqual([]);
});

test.each([
  ['CRLF and a BOM', `\uFEFF${REAL.replaceAll('\n', '\r\n')}`],
  ['UTF-16', Buffer.from(`\uFEFF${REAL}`, 'utf16le')],
  ['Latin-1', Buffer.from(REAL, 'latin1')],
  ['capitals and tabs', REAL.replace(/^(\w+) /gm, (_, name) => `${name.toUpperCase()}\t`)],
])('reads a file with %s alike', async (_, saved) => {
  const meaning = async (text) => {
    const { events, schedules, queryUser } = (await checked(text)).config;
    return JSON.stringify([events, schedules, queryUser], (key, value) => (key === 'file' ? undefined : value));
  };
  expect(await meaning(saved)).toBe(await meaning(REAL));
});

test.each([
  ['monitor', /^error 1: monitor needs a name/],
  ['monitor m prErrorFlag !=0', /^error 1: .*with spaces between/],
  ['monitor m prErrorFlag!=0', /^error 1: .*with spaces between/],
  ['monitor m prErrorFlag > 1.5', /^error 1: a value must be a whole number/],
  ['monitor m prErorFlag != 0', /^error 1: no MIB has the name prErorFlag/],
  ['monitor -x m prErrorFlag', /^error 1: monitor has no option -x/],
  ['monitor -r 0 m prErrorFlag', /^error 1: the interval must be/],
  ['monitor -D m laLoadInt 1 2 3 4', /^error 1: DMIN and DMAX cannot/],
  ['monitor m laLoadInt 9 2', /^warning 1: MIN is above MAX/],
  ['monitor -e gone m prErrorFlag', /^warning 1: no line defines the event "gone"/],
  ['monitor m prErrorFlag != 0\nmonitor m dskErrorFlag != 0', /^warning 2: "m" has no effect here: .*:1 has that name/],
  [`notificationEvent e ${X}.0.1 -m`, /^error 1: -m: no MIB defines/],
  ['setEvent e prErrFix', /^error 1: write: setEvent/],
  ['iquerySecLevel high', /^error 1: iquerySecLevel must be/],
  ['monitor m sysUpTime.0 > 5', /^warning 1: .*can never read sysUpTime.0: .*add -I/],
  ['monitor m laLoadInt.1 > 5', /can never read laLoadInt.1: .*add -I/],
  ['monitor -I m sysUpTime > 5', /can never read sysUpTime: .*add \.0/],
  ['monitor m laLoad > 5', /can never compare laLoad/],
  ['monitor -u nobody m prErrorFlag', /can never read prErrorFlag: no line lets its user read it/],
  ['monitor -u few m prErrorFlag\nrouser few auth system', /can never read prErrorFlag: no line lets/],
  ['monitor -u high m prErrorFlag\nrouser high priv', /add iquerySecLevel authPriv/],
  ['monitor -u ro -e e m prErrorFlag\nrouser ro\nsetEvent e prErrFix = 1', /can never set prErrFix: .*rwuser/],
  ['repeat 5 sysUpTime.0 = 1', /^warning 1: this schedule can never set sysUpTime.0: the MIB makes it read-only/],
  ['repeat soon prErrFix.1 = 1', /^error 1: the interval must be/],
  ['cron 0 3 * * prErrFix.1 = 1', /^error 1: write: cron MINUTE/],
  ['cron 0 24 * * * prErrFix.1 = 1', /^error 1: HOUR must be/],
  ['at 0 0 -32 * * prErrFix.1 = 1', /^error 1: DAY must be/],
  ['at 0 0 * jan * prErrFix.1 = 1', /^error 1: MONTH must be/],
])('check of %j', async (lines, problem) => expect(await problemsOf(lines)).toEqual([expect.stringMatching(problem)]));

test('a line with no user to act as is an error', async () => {
  expect((await checked('rouser a\ndefaultMonitors yes\nrepeat 5 prErrFix.1 = 1')).problems).toEqual([
    expect.stringMatching(/^error 2: .*add iquerySecName/),
    expect.stringMatching(/^error 3: .*add iquerySecName/),
  ]);
});

test("says where Debian's -I flag silences a line", async () => {
  const lines = 'defaultMonitors yes\nmonitor m prErrorFlag\nsetEvent e prErrFix = 1\nrepeat 5 prErrFix.1 = 1';
  expect(await problemsOf(lines, '-smux,mteTrigger,mteTriggerConf')).toEqual(
    [1, 2].map((line) => expect.stringMatching(`^warning ${line}: .*-I flag turns off mteTrigger and mteTriggerConf`)),
  );
});

test('any words give either entries or one error', async () => {
  const words = [
    '-r',
    '-o',
    '-i',
    '-d',
    '-e',
    '-I',
    '-w',
    '!',
    '!=',
    '<',
    '=',
    '*',
    '*/0',
    '1-',
    '-1',
    '0',
    '5',
    '""',
    '"',
    X,
  ];
  const names = fc.constantFrom('monitor', 'setEvent', 'notificationEvent', 'repeat', 'cron');
  const property = fc.asyncProperty(
    names,
    fc.array(fc.constantFrom(...words), { maxLength: 9 }),
    async (name, some) => {
      const report = new ProblemList();
      const parse = /repeat|cron/.test(name) ? parseSchedules : parseLines;
      const read = await parse([{ name, rest: some.join(' '), origin: { file: 'a', line: 1 } }], report);
      expect(read.length + report.list().length).toBe(1);
    },
  );
  await fc.assert(property, { seed: 1, numRuns: 150 });
});
