import { execFileSync } from 'node:child_process';
import { existsSync, mkdirSync, renameSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { lacksProgram, projectRoot } from './requirements.js';

export const lacksLibnetsnmp = () => lacksProgram('gcc', 'gcc') || lacksProgram('net-snmp-config', 'libsnmp-dev');

/** Builds one of the tests' C programs, unless it is up to date, and gives its path. */
export function buildC(name: 'table-subagent' | 'snmpload' | 'demanding-subagent') {
  const source = join(projectRoot, name === 'demanding-subagent' ? 'test/interop/peers' : 'test/bench', `${name}.c`);
  const folder = join(projectRoot, 'node_modules/.cache/agentxd');
  const program = join(folder, name);
  if (existsSync(program) && statSync(program).mtimeMs > statSync(source).mtimeMs) return program;
  mkdirSync(folder, { recursive: true });
  const libraries = name === 'snmpload' ? ['-lcrypto'] : ['-lnetsnmpagent', '-lnetsnmp'];
  execFileSync('gcc', ['-O2', '-o', `${program}.${process.pid}`, source, ...libraries]);
  renameSync(`${program}.${process.pid}`, program);
  return program;
}
