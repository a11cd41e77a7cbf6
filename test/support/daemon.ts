import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { onTestFinished } from 'vitest';
import { HOST_MODULES } from '../../subagents/host/modules.js';
import { freePort } from './ports.js';
import { startProcess } from './process.js';
import { projectRoot } from './requirements.js';
import { snmpTools } from './snmp-tools.js';

export const agentxdPath = join(projectRoot, 'dist/src/cli/main.js');
export const OPEN_ACCESS = 'rocommunity public 127.0.0.1\nrwcommunity private 127.0.0.1';
const WITHOUT_HOST_MIBS = ['-I', `-${Object.values(HOST_MODULES).flat().join(',')}`];

export interface DaemonOptions {
  /** Lines for agentxd.conf. $DIR and $PORT are replaced. */
  config?: string;
  /** Replaces the communities public (read) and private (write). */
  access?: string;
  /** Written into the daemon's folder first, as executables. */
  files?: Record<string, string | Uint8Array>;
  args?: string[];
  /** The host MIBs are off unless this asks for them, or `args` has an -I of its own that names some. */
  hostMibs?: boolean;
  env?: NodeJS.ProcessEnv;
  /** A command that becomes the daemon, such as nsenter and its flags. */
  wrapper?: string[];
  /** The folder and port of an earlier daemon, to start again on its state. The caller removes the folder. */
  folder?: string;
  port?: number;
}

/** Starts the built daemon on loopback, with AgentX on a Unix socket, without waiting for it. */
export async function spawnDaemon(options: DaemonOptions = {}) {
  const folder = options.folder ?? mkdtempSync(join(tmpdir(), 'agentxd-'));
  const port = options.port ?? (await freePort());
  const socket = join(folder, 'master');
  const configFile = join(folder, 'agentxd.conf');
  const pidFile = join(folder, 'pid');
  const writeConfig = ({ config = '', access = options.access ?? OPEN_ACCESS }: DaemonOptions) => {
    const lines = ['agentAddress udp:127.0.0.1:$PORT', 'master agentx', 'agentXSocket $DIR/master', access, config, ''];
    writeFileSync(configFile, lines.join('\n').replaceAll('$DIR', folder).replaceAll('$PORT', String(port)));
  };
  for (const [name, content] of Object.entries(options.files ?? {})) {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), content, { mode: 0o755 });
  }
  writeConfig(options);
  const args = [
    agentxdPath,
    '-f',
    '-C',
    '-c',
    configFile,
    '-p',
    pidFile,
    ...(options.hostMibs ? [] : WITHOUT_HOST_MIBS),
    ...(options.args ?? []),
  ];
  const env = { ...process.env, SNMP_PERSISTENT_DIR: join(folder, 'state'), ...options.env };
  const [program, ...words] = [...(options.wrapper ?? []), process.execPath, ...args];
  const daemon = startProcess(program, words, { env });
  const snmp = snmpTools(`udp:127.0.0.1:${port}`, folder);
  return {
    ...daemon,
    folder,
    port,
    socket,
    configFile,
    pidFile,
    snmp,
    writer: snmp.with('-c', 'private'),
    /** Rewrites the configuration and sends SIGHUP. Resolves to whether the daemon took it. */
    async reload(changed: Pick<DaemonOptions, 'config' | 'access'> = options) {
      writeConfig(changed);
      const from = daemon.log().length;
      daemon.child.kill('SIGHUP');
      return (await daemon.waitForLog(/not reloaded|reloaded/, from))[0] === 'reloaded';
    },
    async dispose() {
      await daemon.stop();
      if (!options.folder) rmSync(folder, { recursive: true, force: true });
    },
  };
}

export type TestDaemon = Awaited<ReturnType<typeof spawnDaemon>>;

/** For beforeAll: the caller disposes of it. */
export async function startSharedDaemon(options: DaemonOptions = {}) {
  const daemon = await spawnDaemon(options);
  try {
    await daemon.waitForLog(/ready: /);
    return daemon;
  } catch (error) {
    await daemon.dispose();
    throw error;
  }
}

/** A daemon that answers, and that goes when the test ends. */
export async function startDaemon(options: DaemonOptions = {}) {
  const daemon = await startSharedDaemon(options);
  onTestFinished(daemon.dispose);
  return daemon;
}
