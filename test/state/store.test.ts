import {
  mkdirSync,
  mkdtempSync,
  readdirSync,
  readFileSync,
  rmSync,
  statSync,
  symlinkSync,
  writeFileSync,
} from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { beforeEach, describe, expect, it, onTestFinished } from 'vitest';
import { loggerFrom } from '../../src/log/logger.js';
import { storedText } from '../../src/state/shape.js';
import { StateStore } from '../../src/state/store.js';

let folder: string;
let file: string;
let logged: string[];
async function open(where = folder) {
  const store = await StateStore.open(
    where,
    loggerFrom((level, message) => logged.push(`${level}: ${message}`)),
  );
  onTestFinished(() => store.close());
  return store;
}
const text = (stored: unknown) => storedText(stored, 'the value');
const onDisk = () => JSON.parse(readFileSync(file, 'utf8'));

beforeEach(() => {
  folder = mkdtempSync(join(tmpdir(), 'agentxd-state-'));
  file = join(folder, 'state.json');
  logged = [];
  return () => rmSync(folder, { recursive: true });
});

describe('StateStore', () => {
  it('makes a private folder and file, and reads back what it saved', async () => {
    const nested = join(folder, 'a/b');
    const first = await open(nested);
    const section = first.section('note', text);
    expect(section.value).toBeUndefined();
    await section.save('kept');
    expect(section.value).toBe('kept');
    await first.close();
    expect((await open(nested)).section('note', text).value).toBe('kept');
    expect(statSync(nested).mode & 0o777).toBe(0o700);
    expect(statSync(join(nested, 'state.json')).mode & 0o777).toBe(0o600);
    expect(readdirSync(nested)).toEqual(['lock', 'state.json']);
    expect(logged).toEqual([]);
  });

  it('gives the folder to just one of those that ask at once, by whatever path', async () => {
    symlinkSync(folder, join(folder, 'alias'));
    const stores = await Promise.all([open(), open(), open(join(folder, 'alias'))]);
    expect(stores.flatMap(({ unwritable }) => unwritable ?? [])).toEqual(
      Array(2).fill(expect.stringMatching(/^another agentxd uses the state folder/)),
    );
  });

  it('warns and goes on where it cannot lock', async () => {
    symlinkSync(join(folder, 'elsewhere'), join(folder, 'lock'));
    await (await open()).section('note', text).save('kept');
    expect(logged).toEqual([expect.stringMatching(/^warn: cannot lock/)]);
    expect(readdirSync(folder)).toEqual(['lock', 'state.json']);
  });

  it('keeps sections that it does not know, and the last of many saves', async () => {
    writeFileSync(file, '{"format":1,"sections":{"later":{"x":[1]}}}');
    const store = await open();
    const [a, b] = [store.section('a', text), store.section('b', text)];
    const saves = [];
    for (let i = 0; i < 50; i++) {
      saves.push(a.save(`a${i}`), b.save(`b${i}`));
      await new Promise(setImmediate);
    }
    await Promise.all(saves);
    expect(onDisk()).toEqual({ format: 1, sections: { later: { x: [1] }, a: 'a49', b: 'b49' } });
    expect([a.value, b.value]).toEqual(['a49', 'b49']);
  });

  it('forgets a save that failed, also in later writes', async () => {
    const store = await open();
    const [a, b] = [store.section('a', text), store.section('b', text)];
    await a.save('old');
    mkdirSync(`${file}.new`);
    await expect(a.save('new')).rejects.toThrow(/cannot write .*state\.json/);
    expect(a.value).toBe('old');
    rmSync(`${file}.new`, { recursive: true });
    await b.save('other');
    expect(onDisk().sections).toEqual({ a: 'old', b: 'other' });
  });

  it.each([
    ['', /damaged \(it is empty\)/],
    ['{"format":1,"sections":{"key":"s3cret', /damaged \(it is not JSON in UTF-8\)/],
    ['[]', /damaged \(the content is not an object\)/],
    ['{"sections":{}}', /damaged \(format is not/],
    ['{"format":1}', /damaged \(sections is not/],
    ['{"format":2}', /format 2, from a newer agentxd/],
  ])('refuses and keeps the file %j', async (content, message) => {
    writeFileSync(file, content);
    await expect(open()).rejects.toThrow(message);
    expect(readFileSync(file, 'utf8')).toBe(content);
  });

  it('names the section that is damaged', async () => {
    writeFileSync(file, '{"format":1,"sections":{"note":7}}');
    const store = await open();
    expect(() => store.section('note', text)).toThrow(/damaged \(in "note", the value is not text\)/);
  });

  it('opens with one warning where it cannot write, and refuses saves', async () => {
    writeFileSync(join(folder, 'plain'), '');
    const section = (await open(join(folder, 'plain/state'))).section('note', text);
    await expect(section.save('lost')).rejects.toThrow(/persistentDir/);
    expect(section.value).toBeUndefined();
    expect(logged).toEqual([expect.stringMatching(/^warn: state cannot be stored/)]);
  });
});
