import { afterAll, beforeAll, beforeEach } from 'vitest';
import type { Bind } from '../../support/agentx-wire.js';
import { OPEN_ACCESS, startSharedDaemon, type TestDaemon } from '../../support/daemon.js';
import { connectScripted, type RegionOptions } from '../../support/scripted-subagent.js';

export const ERRORS = {
  notOpen: 257,
  indexWrongType: 258,
  indexAlreadyAllocated: 259,
  indexNoneAvailable: 260,
  indexNotAllocated: 261,
  unsupportedContext: 262,
  duplicateRegistration: 263,
  unknownRegistration: 264,
  unknownAgentCaps: 265,
  parseError: 266,
  requestDenied: 267,
  processingError: 268,
};
export const LIBNETSNMP = 'Net-SNMP AgentX sub-agent';
export const END = 'No more variables left in this MIB View (It is past the end of the MIB tree)';
export const NO_OBJECT = 'No Such Object available on this agent at this OID';

/** One daemon for a file. Each test gets a subtree of its own, after everything else that is served. */
export function useMaster(config = 'agentXTimeout 30') {
  let daemon: TestDaemon;
  let testNumber = 0;
  let logStart = 0;
  beforeAll(async () => {
    daemon = await startSharedDaemon({ config, access: `${OPEN_ACCESS}\nrwcommunity lab 127.0.0.1 .1 lab` });
  });
  afterAll(() => daemon.dispose());
  beforeEach(() => {
    testNumber++;
    logStart = daemon.log().length;
  });

  /** A name in this test's subtree, whose root has six arcs. */
  const at = (suffix = '') => `.1.3.6.1.9.${testNumber}${suffix}`;
  const connect = (bigEndian = false) => connectScripted(daemon.socket, bigEndian);
  const open = async (options = {}) => (await connect()).open(options);
  const int = (suffix: string, value: number): Bind => [at(suffix), 'int', value];
  return {
    at,
    int,
    connect,
    open,
    daemon: () => daemon,
    snmp: () => daemon.snmp,
    writer: () => daemon.writer,
    logged: (pattern: RegExp) => daemon.waitForLog(pattern, logStart),
    /** A session on its own connection that has registered one region, and serves `instances` if given. */
    async subagent(suffix: string, instances?: Bind[], options: RegionOptions & { description?: string } = {}) {
      const session = await open({ description: options.description ?? `case ${testNumber}` });
      const { error } = await session.register(at(suffix), options);
      if (error) throw new Error(`the registration failed with ${error}`);
      return instances ? session.serve(instances) : session;
    },
    /** The output of a tool, shortened to `suffix=value`. */
    short: ({ lines }: { lines: string[] }) =>
      lines.map((line) => line.replace(at(), '').replace(' = INTEGER: ', '=').replace(` = ${END}`, '=end')),
    /** `status@suffix` for a request that failed. */
    failure: ({ stderr }: { stderr: string }) =>
      `${/Reason: \(?(\w+)/.exec(stderr)?.[1]}@${/Failed object: (\S+)/.exec(stderr)?.[1].replace(at(), '') ?? ''}`,
  };
}
