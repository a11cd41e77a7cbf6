import { execFile } from 'node:child_process';
import { defineSubagent, type Subagent } from 'agentxd';
import { nsExtendOutput1Table } from '../../mibs/net-snmp-extend-mib.js';
import type { DaemonLink } from '../bundled.js';

interface Script {
  readonly name: string;
  readonly program: string;
  readonly args: readonly string[];
}

function run({ program, args }: Script): Promise<string> {
  return new Promise((resolve) =>
    execFile(program, args, { timeout: 4000 }, (_, stdout) => resolve(stdout.replace(/\n$/, ''))),
  );
}

export default function scripts(daemon: DaemonLink<readonly Script[]>): Subagent[] {
  const extend = defineSubagent({
    name: 'extend',
    setup(agent) {
      agent.table(nsExtendOutput1Table, {
        rows: () =>
          daemon.settings.map((script) => ({
            nsExtendToken: script.name,
            nsExtendOutput1Line: async () => (await run(script)).split('\n')[0],
            nsExtendOutputFull: () => run(script),
          })),
      });
    },
  });
  return [extend];
}
