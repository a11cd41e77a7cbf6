import { join } from 'node:path';
import { expect, it } from 'vitest';
import { SnmpdFile } from '../../../../src/daemon/takeover/snmpd-file.js';
import { usmLinesOf } from '../../../../src/daemon/takeover/usm.js';
import { loggerFrom } from '../../../../src/log/logger.js';
import { firstState } from '../../../../src/master/engine/usm/first-state.js';
import { hex } from '../../../../src/shared/usm/user.js';
import { scratchFolder } from '../../../support/scratch.js';

const SNMPD = '# note\r\nengineBoots 41\r\noldEngineID 0x8000000102\r\n';
const RANDOM = /^80001f8805.{24}$/;

it.each([
  ['the first file that exists', { second: SNMPD }, {}, /^8000000102$/, 41, []],
  ['a file saved as UTF-16', { first: Buffer.from(`\ufeff${SNMPD}`, 'utf16le') }, {}, /^8000000102$/, 41, []],
  ['an emptied file', { first: '', second: SNMPD }, {}, RANDOM, 0, [/no oldEngineID line/]],
  ['a file that cannot be read', { 'first/inside': '' }, {}, RANDOM, 0, [/cannot take over .*EISDIR/]],
  ['oldEngineID and engineBoots', {}, { oldEngineId: Buffer.alloc(5, 7), oldBoots: 3 }, /^0707070707$/, 3, []],
  ['a missing interface', {}, { engineIdType: 'mac', engineIdInterface: 'no such' }, RANDOM, 0, [/is random/]],
] as const)('starts from %s', async (_, files, config, engineId, boots, expected) => {
  const folder = scratchFolder(files);
  const warnings: string[] = [];
  const log = loggerFrom((level, message) => level === 'warn' && warnings.push(message));
  const file = await SnmpdFile.read([join(folder, 'first'), join(folder, 'second')], log);
  const state = await firstState({ users: [], ...config }, file && usmLinesOf(file), log);
  expect(hex(state.engineId)).toMatch(engineId);
  expect(state.boots).toBe(boots);
  expect(warnings).toEqual(expected.map((pattern) => expect.stringMatching(pattern)));
});
