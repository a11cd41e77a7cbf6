/** `npm run mibs`: writes the generated files in mibs/ again. */
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { projectMibs } from './project-mibs.js';

for (const [name, content] of projectMibs(process.argv[2] ?? '../shared/mibs', 'mibs')) {
  writeFileSync(join('mibs', name), content);
}
