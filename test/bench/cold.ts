import { join } from 'node:path';
import { run } from '../support/process.js';
import { projectRoot } from '../support/requirements.js';

/** A daemon as people use it: just started, and seldom asked. */
export const COLD = ['poll', 'routes', 'interfaces'].map((name) => ({
  work: `cold ${name}`,
  async measure(): Promise<[work: string, unit: string, theirs: number | null, ours: number][]> {
    const script = [join(projectRoot, 'node_modules/.bin/jiti'), join(projectRoot, 'test/bench/cold-host.ts')];
    const { code, stdout, stderr } = await run('unshare', ['--map-root-user', '--net', '--mount', ...script, name]);
    if (code !== 0) throw new Error(stderr);
    return JSON.parse(stdout);
  },
}));
