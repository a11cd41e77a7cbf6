import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { projectMibs } from '../../src/mib/project-mibs.js';
import { lacksSharedMibs, projectRoot, sharedMibs } from '../support/requirements.js';

describe.skipIf(lacksSharedMibs())('the generated files in mibs/', () => {
  it('are what `npm run mibs` writes', () => {
    const folder = join(projectRoot, 'mibs');
    const expected = projectMibs(sharedMibs, folder);
    const present = readdirSync(folder).filter((name) => name.endsWith('.ts'));
    expect(present.sort()).toEqual([...expected.keys()].sort());
    expect(present.filter((name) => readFileSync(join(folder, name), 'utf8') !== expected.get(name))).toEqual([]);
  });
});
