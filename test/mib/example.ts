import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { projectRoot } from '../support/requirements.js';

export const examplePath = join(projectRoot, 'mibs/AGENTXD-EXAMPLE-MIB.txt');
export const exampleText = readFileSync(examplePath, 'utf8');
