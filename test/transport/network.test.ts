import { spawnSync } from 'node:child_process';
import { describe, expect, it } from 'vitest';
import { lacks, lacksProgram } from '../support/requirements.js';
import { built, nodeScript, runCommand, scratchFolder } from '../support/scratch.js';

const UNSHARE = ['unshare', '--map-root-user', '--net'];
const lacksNamespaces = () =>
  lacksProgram('ip', 'iproute2') ||
  lacks(spawnSync(UNSHARE[0], [...UNSHARE.slice(1), 'true']).status === 0, 'allow network namespaces');

const PRELUDE = `
  import { execSync } from 'node:child_process';
  import { createSocket } from 'node:dgram';
  import { once } from 'node:events';
  import { readdirSync } from 'node:fs';
  import { connect } from 'node:net';
  import { takeInheritedSockets } from ${built('src/transport/activation.js')};
  import { formatAddress, LISTEN_DEFAULTS, parseAddress } from ${built('src/transport/address.js')};
  import { SnmpListeners } from ${built('src/transport/snmp-listeners.js')};
  const lines = [];
  const note = (line) => lines.push(line);
  const create = () => new SnmpListeners((message, peer) => peer.reply(message), { info: note, warn: note, error: note });
  const listeners = create();
  const apply = (text, to = listeners) =>
    to.apply(text.split(' ').map((one) => parseAddress(one, LISTEN_DEFAULTS))).then(() => 'ok', (error) => error.message);
  const until = async (test) => { while (!(await test())) await new Promise((resolve) => setTimeout(resolve, 20)); };
  async function replySource(host) {
    const socket = createSocket(host.includes(':') ? 'udp6' : 'udp4').bind(0, host.includes(':') ? '::1' : '127.0.0.1');
    socket.send('?', 161, host);
    const [, { address }] = await once(socket, 'message');
    socket.close();
    return address;
  }`;

/** Runs `body` in a network namespace of its own, and gives what it returns. */
async function isolated(body, launcher = []) {
  const script = `${PRELUDE} console.log(JSON.stringify(await (async () => { ${body} })())); await listeners.close();`;
  const setUp = ['sh', '-c', 'ip link set lo up && exec "$@"', 'sh'];
  const env = { ...process.env, PATH: `${process.env.PATH}:/usr/sbin:/sbin` };
  return JSON.parse(
    (await runCommand([...UNSHARE, ...setUp, ...launcher, ...nodeScript(script)], { env, timeout: 20_000 })).stdout,
  );
}

describe.skipIf(lacksNamespaces())('in a network namespace', () => {
  it('replies from the address that was asked, with wildcard listeners', async () => {
    const hosts = ['192.0.2.1', '192.0.2.2', '127.0.0.1', '127.0.1.1', '2001:db8::1', '::1'];
    const sources = await isolated(`
      execSync('ip addr add 192.0.2.1/32 dev lo; ip addr add 192.0.2.2/32 dev lo; ip addr add 2001:db8::1 dev lo nodad');
      await apply('udp:161 udp6:161 127.0.0.1');
      return Promise.all(${JSON.stringify(hosts)}.map(replySource));`);
    expect(sources).toEqual(hosts);
  });

  it('does so from the first request to an address that is added later', async () => {
    const sources = await isolated(`
      await apply('udp:161 udp6:161');
      execSync('ip addr add 192.0.2.9/32 dev lo; ip addr add 2001:db8::9 dev lo nodad');
      return [await replySource('192.0.2.9'), await replySource('2001:db8::9')];`);
    expect(sources).toEqual(['192.0.2.9', '2001:db8::9']);
  });

  it('waits for an address, and starts without IPv6', async () => {
    const lines = await isolated(`
      execSync('ip addr del ::1/128 dev lo');
      await apply('192.0.2.5 [::1]');
      execSync('ip addr add 192.0.2.5/32 dev lo');
      await until(() => lines.length === 3);
      return [...lines, await replySource('192.0.2.5')];`);
    expect(lines).toEqual([
      expect.stringMatching(/192.0.2.5:161: .*keep trying/),
      expect.stringMatching(/\[::1\]:161: .*keep trying/),
      'now listening on udp:192.0.2.5:161',
      '192.0.2.5',
    ]);
  });

  it('refuses a second daemon', async () => {
    const results = await isolated(`
      await apply('udp:161 tcp:161');
      return Promise.all(['udp:161', '127.0.0.1', '127.0.0.9', 'tcp:161'].map((text) => apply(text, create())));`);
    expect(results).toEqual(Array(4).fill(expect.stringContaining('already in use')));
  });

  it('moves between one address and all, backs out of a clash, and leaks nothing', async () => {
    const result = await isolated(`
      const count = () => readdirSync('/proc/self/fd').length;
      const outcomes = new Set([await apply('127.0.0.1 tcp:127.0.0.1')]);
      const before = count();
      for (let i = 0; i < 50; i++) outcomes.add(await apply('161 tcp:161')).add(await apply('127.0.0.1 tcp:127.0.0.1'));
      const leaked = count() - before;
      const other = create();
      await apply('127.0.0.7', other);
      outcomes.add(await apply('161'));
      await other.close();
      return [leaked, ...outcomes, await replySource('127.0.0.1')];`);
    expect(result).toEqual([0, 'ok', expect.stringContaining('already in use'), '127.0.0.1']);
  });

  describe.skipIf(lacksProgram('systemd-socket-activate', 'systemd'))('under socket activation', () => {
    /** The launcher starts its program at the first request, which `knock` sends. */
    const activate = (options, knock) => [
      ...nodeScript(`
        import { spawn } from 'node:child_process';
        import { createSocket } from 'node:dgram';
        import { connect } from 'node:net';
        const child = spawn('systemd-socket-activate', process.argv.slice(1), { stdio: ['ignore', 'inherit', 'pipe'] });
        child.stderr.once('data', () => { ${knock} });
        child.on('exit', (code) => process.exit(code));`),
      '--',
      ...options,
    ];
    const ADOPT = `
      const sockets = await takeInheritedSockets();
      await listeners.adopt(sockets);
      const names = sockets.map(({ name, address }) => name + ' ' + formatAddress(address));`;

    it('adopts a UDP socket', async () => {
      const result = await isolated(
        `${ADOPT} return [...names, await apply('161'), await replySource('127.0.1.1')];`,
        activate(['-d', '-l', '0.0.0.0:161', '--fdname=snmp'], "createSocket('udp4').send('?', 161, '127.0.0.1')"),
      );
      expect(result).toEqual(['snmp udp:0.0.0.0:161', 'ok', '127.0.1.1']);
    });

    it('adopts TCP and Unix sockets', async () => {
      const path = `${scratchFolder()}/a b`;
      const result = await isolated(
        `${ADOPT}
        const ask = async (to) => (await connect(to).end(Buffer.of(0x30, 0)).toArray())[0].length;
        return [...names, await ask({ host: '::1', port: 161 }), await ask({ path: ${JSON.stringify(path)} })];`,
        activate(['-l', '[::1]:161', '-l', path, '--fdname=a:b'], "connect(161, '::1').on('error', () => {})"),
      );
      expect(result).toEqual(['a tcp6:[::1]:161', `b unix:${path}`, 2, 2]);
    });
  });
});
