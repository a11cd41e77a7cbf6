import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { projectRoot } from '../../support/requirements.js';

const manifest = (folder: string) => JSON.parse(readFileSync(join(projectRoot, folder, 'package.json'), 'utf8'));

test.each(['@noble/ciphers', '@noble/hashes'])('users get the very %s whose private parts are tested', (name) => {
  expect(manifest('.').dependencies[name]).toBe(manifest(`node_modules/${name}`).version);
});
