import { existsSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { startSharedDaemon, type TestDaemon } from '../../support/daemon.js';
import { lacksSnmpTools } from '../../support/requirements.js';
import { count, helper, isRunning, NO_INSTANCE, noted, outcomeOf, PASS, sh, until } from './fixture.js';

const echoOid = 'printf "%s\\n" $oid string "for ${oid##*.}"';

const files = {
  'moody/run': helper(`case \${oid##*.} in
    1) trap '' TERM; sleep 1.2; ${echoOid} ;;
    2) exit 3 ;;
    3) echo Traceback ;;
    4) ${echoOid}; ${echoOid} ;;
    5) yes | tr -d '\\n' ;;
    6) printf '%s \\r\\n' \${oid#.} Integer 42; echo warning >&2 ;;
    7) printf '%s\\r\\n' $oid string text ;;
    8) ${echoOid}; exit ;;
    *) ${echoOid} ;;
  esac`),
  'blank/run': helper(echoOid, 'case $value in *1) read -r blank; echo DONE ;; *) echo DONE; read -r blank ;; esac'),
  'dying/run': sh('echo $$ >>pids'),
  'store/helper': helper(
    echoOid,
    `printf '%s\\n' "\${oid##*.} $value" >>sets; [ \${oid##*.} = 9 ] && echo wrong-value || echo DONE`,
  ),
  'store/once': sh(`[ $1 = -s ] && printf '%s\\n' "$# $3 $4" >>args`),
  'slow/run': sh(`echo "$@" >>runs; ${until('open')}; oid=$2; ${echoOid}`),
  ragged: sh(
    `[ $1 = -n ] && case \${2#$ROOT} in
    '') printf '%s\\n' $ROOT.1 float 1.5 ;;
    .1) printf '%s\\n%s\\n%070000d\\n' $ROOT.2 string 0 ;;
    .2 | .3) printf '%s\\n%s\\n%s' $ROOT.3 string unended ;;
  esac`.replaceAll('$ROOT', `${PASS}.6.1`),
  ),
  hang: sh('sleep 600'),
  single: sh('[ $2 = -g ] && printf "%s\\n" $1 gauge 5'),
};

describe.skipIf(lacksSnmpTools())('pass and pass_persist', () => {
  let daemon: TestDaemon;
  const value = (suffix: string) => daemon.snmp.value(`${PASS}.${suffix}`);
  beforeAll(async () => {
    daemon = await startSharedDaemon({
      files,
      config: `
        pass_persist -maxOutput 100000 ${PASS}.1 $DIR/moody/run
        pass_persist -timeout 1 ${PASS}.0 $DIR/moody/run
        pass_persist ${PASS}.2 $DIR/dying/run
        pass_persist ${PASS}.3 $DIR/store/helper
        pass_persist ${PASS}.7 $DIR/blank/run
        pass ${PASS}.4 $DIR/store/once
        pass ${PASS}.5 $DIR/slow/run
        pass -timeout 0.3 ${PASS}.6 $DIR/hang
        pass ${PASS}.6.1 $DIR/ragged
        pass_persist ${PASS}.6.2 $DIR/missing
        pass ${PASS}.6.3 $DIR/single ${PASS}.6.3`,
    });
  });
  afterAll(() => daemon.dispose());

  it('accepts CRLF, trailing blanks, a missing dot and noise on standard error', async () => {
    expect([await value('1.6'), await value('1.7')]).toEqual(['INTEGER: 42', 'STRING: "text"']);
    expect(daemon.log()).toContain(`pass_persist ${PASS}.1: printed on standard error: "warning"`);
    expect(noted(daemon, 'moody/pids')).toHaveLength(1);
  });

  it.each([
    ['dies', '1.2', NO_INSTANCE, 'exited with 3'],
    ['talks nonsense', '1.3', NO_INSTANCE, 'with neither an OID nor NONE'],
    ['answers twice', '1.4', 'STRING: "for 4"', undefined],
    ['floods', '1.5', NO_INSTANCE, 'went over the output limit'],
    ['exits after an answer', '1.8', 'STRING: "for 8"', undefined],
    ['hangs', '0.1', NO_INSTANCE, 'timed out after 1 s'],
  ])('replaces a helper that %s, and gives the next request its own answer', async (_, suffix, answer, logged) => {
    const askAnother = () => value(`${suffix[0]}.100`);
    await expect.poll(askAnother).toBe('STRING: "for 100"');
    const old = noted(daemon, 'moody/pids').at(-1)!;
    expect(await value(suffix)).toBe(answer);
    let next;
    await expect.poll(async () => (next = await askAnother())).not.toBe(NO_INSTANCE);
    expect(next).toBe('STRING: "for 100"');
    expect(isRunning(old)).toBe(false);
    if (logged) expect(daemon.log()).toContain(logged);
  });

  it('pauses longer and longer before it starts a helper that keeps dying', async () => {
    const oids = Array.from({ length: 40 }, (_, i) => `${PASS}.2.${i}`);
    expect(count((await daemon.snmp.get(...oids)).stdout, NO_INSTANCE)).toBe(40);
    expect(noted(daemon, 'dying/pids').length).toBeLessThan(6);
    expect(count(daemon.log(), `pass_persist ${PASS}.2:`)).toBe(1);
    expect(outcomeOf(await daemon.writer.set(oids[0], 'i', 1))).toBe('resourceUnavailable');
  });

  it('passes a value as one line or one argument, whatever it holds', async () => {
    const marker = join(daemon.folder, 'marker');
    const text = `a" b \\ '; touch ${marker} # $(touch ${marker})`;
    for (const root of [`${PASS}.3.1`, `${PASS}.4.1`]) {
      expect(outcomeOf(await daemon.writer.set(root, 's', text, root, 's', 'a\nget', root, 'u', 2 ** 32 - 1))).toBe(
        'ok',
      );
    }
    expect(noted(daemon, 'store/sets')).toEqual([
      `1 string "${text}"`,
      '1 octet "61 0a 67 65 74"',
      '1 gauge 4294967295',
    ]);
    expect(noted(daemon, 'store/args')).toEqual([`4 string ${text}`, '4 octet 61 0a 67 65 74', '4 gauge 4294967295']);
    expect(existsSync(marker)).toBe(false);
  });

  it('tells the script nothing of a refused Set, and puts old values back after a failed one', async () => {
    rmSync(join(daemon.folder, 'store/sets'), { force: true });
    const first = [`${PASS}.3.1`, 'i', 1];
    expect(outcomeOf(await daemon.writer.set(...first, '.1.3.6.1.2.1.1.3.0', 't', 1))).toBe('notWritable');
    expect(noted(daemon, 'store/sets')).toEqual([]);
    const { stderr } = await daemon.writer.set(...first, `${PASS}.3.9`, 'i', 2);
    expect(stderr).toMatch(/wrongValue.*\nFailed object: \S+\.3\.9/);
    expect(noted(daemon, 'store/sets')).toEqual(['1 integer 1', '9 integer 2', '1 string "for 1"']);
    expect(outcomeOf(await daemon.writer.set(`${PASS}.4.1`, 'i', 1, `${PASS}.3.9`, 'i', 2))).toBe('undoFailed');
  });

  it('serves a helper that reads the blank line that snmpd sends after a set', async () => {
    for (const when of [1, 2, 1]) {
      expect(outcomeOf(await daemon.writer.set(`${PASS}.7.1`, 'i', when))).toBe('ok');
      expect(await value('7.2')).toBe('STRING: "for 2"');
    }
    expect(noted(daemon, 'blank/pids')).toHaveLength(1);
  });

  it('shares a run among equal requests, and holds up no other script', async () => {
    const waiting = daemon.snmp.get(`${PASS}.5.1`, `${PASS}.5.1`, `${PASS}.5.2`);
    await expect.poll(() => noted(daemon, 'slow/runs')).toHaveLength(1);
    expect(await value('3.7')).toBe('STRING: "for 7"');
    writeFileSync(join(daemon.folder, 'slow/open'), '');
    expect((await waiting).stdout.match(/for \d/g)).toEqual(['for 1', 'for 1', 'for 2']);
    expect(noted(daemon, 'slow/runs')).toEqual([`-g ${PASS}.5.1`, `-g ${PASS}.5.2`]);
  });

  it('walks nested lines past a stuck script, bad values and a loop', async () => {
    expect((await daemon.snmp.bulkWalk(`${PASS}.6`)).lines).toEqual([
      `${PASS}.6.1.3 = STRING: "unended"`,
      `${PASS}.6.3 = Gauge32: 5`,
    ]);
    for (const part of [
      '6: timed out',
      '6.1.1 has an unknown type word',
      '6.2: cannot run',
      '6.1.3, which does not come after',
    ])
      expect(count(daemon.log(), part)).toBe(1);
    expect([await value('6.3.0'), await value('6.3.1')]).toEqual(['Gauge32: 5', NO_INSTANCE]);
  });
});
