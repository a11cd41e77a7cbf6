import { describe, expect, it } from 'vitest';
import { loadText } from './load-text.js';

const VIEWS = 'view all included .1\nview sys included .1.3.6.1.2.1.1\n';
const GROUP = 'group g usm bob; ';
const NAMES =
  'group r v2c ro; group w v2c rw; access r "" any noauth exact all none none; access w "" any noauth exact all all none; ';

/** The line that starts with > is the bad one. */
async function severityOf(text: string) {
  const lines = text.split('; ');
  const { problems } = await loadText(VIEWS + lines.map((line) => line.replace(/^>/, '')).join('\n'));
  const bad = problems.filter((problem) => !problem.startsWith('warning'));
  expect(bad.join()).not.toContain('s3cret');
  const line = lines.findIndex((each) => each.startsWith('>')) + 3;
  return bad.map((problem) => problem.replace(/:.*/s, '').replace(` ${line}`, '')).join();
}

describe('a bad line', () => {
  it.each([
    '>rocommunity s3cret 127.1.1.5/24',
    '>rocommunity s3cret 127.1.1.5/24; rocommunity s3cret default',
    '>rocommunity s3cret 127.1.1.5/24; rwcommunity s3cret 10.0.0.0/8',
    '>rocommunity s3cret 127.1.1.5/24; rwcommunity other default',
    '>rocommunity s3cret ::1; rwcommunity s3cret default',
    '>rocommunity s3cret 10.0.0.256; rocommunity s3cret default -V sys',
    '>rocommunity s3cret 10.1 -V all; rocommunity s3cret',
    'rwcommunity s3cret default; >rocommunity s3cret 10.1',
    '>rocomunity s3cret; rocommunity s3cret',
    '>rocommunity "s3cret; rocommunity other',
    `${NAMES}>com2sec rw 10.0.0.1/8 s3cret; com2sec ro default s3cret`,
    `${NAMES}>com2sec ro 10.0.0.1 10.0.0.2 s3cret; com2sec ro default s3cret`,
    '>rocommunity s3cret 10.0.0.1 10.0.0.2 10.0.0.3 10.0.0.4; rocommunity s3cret 127.0.0.1',
    '>createUser bob SHA abc; createUser bob SHA s3cretenough',
    'createUser ann SHA s3cretenough; >createUser bob SHA abc',
    '>view all included SOME-MIB::thing',
    '>view all include .1.2',
    '>veiw all included .1.2',
    '>View the manual',
    `${GROUP}>access g "" any noauth exact all all`,
    `${GROUP}access g "" any noauth exact all all all; >access g "" any noauth exact sys none`,
    `${GROUP}access g "" any noauth exact sys none none; >access g "" any priv exact all all`,
    `${GROUP}access g "" any noauth exact all none none; >access h any noauth exact sys none none`,
    `${GROUP}access g "" any noauth exact all none none; >group g v3 bob`,
    '>rouser bob -V all',
    '>rwuser bob privv; rouser bob auth',
    '>createUser short MD5 abc',
    '>agentuser a b; agentuser root',
    '>agentAddress udp:127.0.0.1:x; agentAddress 127.0.0.1',
    '>agentAdress udp:161',
    'master agentx; >agentXPerms 0689',
    'master agentx; >agentXSocket',
    'master agentx; >master agentxx',
    '>extendWritable nope',
    '>extend -user',
    '>includeFile gone.conf',
    '>override nonsense.0 integer 1',
    'notificationFilter p included .1; >notificationFilter p included nonsense',
    'trapsink -name a 127.0.0.1; >trapsink -name a 127.0.0.2',
    '>[snpmd] sysName a',
  ])('is skipped: %s', async (text) => {
    expect(await severityOf(text)).toBe('error');
  });

  it.each([
    '>rocommunity s3cret !10.0.0.1/8; rocommunity s3cret',
    '>rocomunity s3cret !10.0.0.1',
    '>com2sec ro !10.0.0.1',
    '>rocommunity s3cret 127.1.1.5/24; rwcommunity s3cret default',
    '>rocommunity s3cret 10.0.0.256 -V sys; rocommunity s3cret 192.0.2.1',
    '>rocommunity s3cret default .1..3; rocommunity s3cret',
    '>rocommunity "s3cret; rocommunity s3cret',
    '>rocommunity s3cret 10.1 .1 lab; rocommunity s3cret',
    `${NAMES}>com2sec ro 10.0.0.1/8 s3cret; com2sec rw default s3cret`,
    `${NAMES}>com2sce ro 10.0.0.1 s3cret; com2sec rw default s3cret`,
    `${NAMES}>com2sec ro s3cret; com2sec rw default s3cret`,
    `${NAMES}>com2sec ro 10.0.0.1 10.0.0.2 s3cret; com2sec rw default s3cret`,
    `${NAMES}>com2sec ro 10.0.0.0 255.0.0.0 s3cret; com2sec rw default s3cret`,
    `${NAMES}>com2sec -cn lab ro 10.0.0.1 s3cret; com2sec rw default s3cret`,
    'createUser bob SHA s3cretenough; >createUser bob SHA abc',
    '>view all excluded SOME-MIB::thing',
    '>view all exclude .1.3',
    '>view all excluded .1.3 fg',
    '>view all .1.3',
    '>view all "excluded .1.3',
    '>veiw all excluded .1.3',
    '>view=all excluded .1.3',
    '[snmp]; >view all excluded .1.3',
    '>[snpmd] view all excluded .1.3',
    `${GROUP}access g "" any noauth exact all none none; >access g "" usm noauth exact sys none`,
    `${GROUP}access g "" any noauth prefix all none none; >acess g lab any noauth exact sys none none`,
    `${GROUP}>access g "" any noauth exact sys none; access g "" any noauth exact all none none`,
    `${GROUP}access g "" any noauth exact all none none; >access g any noauth exact sys none none`,
    `${GROUP}access g "" any noauth exact all all none; >setaccess g "" any noauth exact wirte none`,
    '>group g v3 bob; rwuser bob',
    '>rouser bob privv; rwuser bob priv',
    'rwuser bob; >rouser bob -V sys',
    '>agentuser a b',
    '>agentusr nobody',
    '>agentgroup',
    '>agentAddress udp:127.0.0.1:x',
    'master agentx; >master nope',
    'master agentx; agentXPerms 0777; >agentXPerms 0689',
    'master agentx; agentXPerms 0777; >agentXSoket /private/master',
    'extendWritable yes; >extendWritable nope',
    '>includeFle b.conf',
    '>override nonsense.0 null',
    'notificationFilter p included .1; >notificationFilter p excluded nonsense',
    '>notificationFilter p included .1..3',
  ])('stops the start: %s', async (text) => {
    expect(await severityOf(text)).toBe('fatal');
  });
});
