import { once } from 'node:events';
import { formatOid } from '../../../../protocol/oid.js';
import { formatName } from '../../../../protocol/smi/names.js';
import { parseSessionOptions } from '../../../client/arguments.js';
import { listen as startListening, type ListenerSettings, type RawNotification } from '../../../client/listener.js';
import { RECEIVER_DEFAULTS } from '../../../client/settings.js';
import { loggerFrom } from '../../../log/logger.js';
import { formatAddress, parseAddress, usesTls } from '../../../transport/address.js';
import { UserError } from '../../../util/errors.js';
import { printable } from '../../../util/text.js';
import type { Options } from '../arguments/options.js';
import { describeVarbind, toJson } from '../printing/json.js';
import { printName } from '../printing/name.js';
import { printVarbind } from '../printing/value.js';
import { Exit, type Setting, type StandaloneCommand } from './command.js';

export const listen: StandaloneCommand = {
  operands: '[ADDRESS]',
  options: {},
  notes: `Prints the traps and informs that arrive, until it is interrupted. ADDRESS is [udp:|tcp:|tlstcp:|udp6:|...][HOST:]PORT.
It defaults to 127.0.0.1:162, and 0.0.0.0:162 takes them from other hosts.

  -c COMMUNITY          take versions 1 and 2c with this community; may be given several times
  -u USER               take version 3 from this user, at the level that its passphrases allow
  -a PROTOCOL  -A PASS  the user's authentication protocol (MD5) and passphrase
  -x PROTOCOL  -X PASS  the user's privacy protocol (DES) and passphrase
  -e ID                 this receiver's engine ID for informs, in hex (random)
  -T localCert=CERT     with tlstcp:, this receiver's certificate (snmptrapd)
  -T trust_cert=CERT    take what this authority has issued; or with -T peerCert=CERT, that one alone
  -m, -M, -O            which MIBs to load, and how to print; see agentxd get --help
  --json                print one JSON object a line`,
  examples: ['-c public 1162', '-c public --json 0.0.0.0:162'],
  async serve(setting) {
    const { operands, options, output } = setting;
    if (operands.length > 1) throw new UserError('give one address to listen at');
    const address = parseAddress(operands[0] ?? '162', RECEIVER_DEFAULTS);
    const receiver = await startListening({
      address,
      ...(usesTls(address) ? await certificateHolders(options) : senders(options)),
      log: loggerFrom((_, message) => output.error(`agentxd listen: ${printable(message)}`)),
      onNotification(notification) {
        output.line(options.has('--json') ? asJson(setting, notification) : asText(setting, notification));
        // An inform is acknowledged next.
        output.flush();
      },
    });
    const interrupted = Promise.race([once(process, 'SIGINT'), once(process, 'SIGTERM')]);
    output.error(`listening at ${formatAddress(address)}`);
    await interrupted;
    await receiver.close();
    return Exit.ok;
  },
};

async function certificateHolders(options: Options): Promise<Pick<ListenerSettings, 'communities' | 'users' | 'tls'>> {
  return { communities: [], users: [], tls: await (await import('../arguments/tls.js')).receiverCertificates(options) };
}

function senders(options: Options): Pick<ListenerSettings, 'communities' | 'users' | 'engineId'> {
  if (options.has('T')) throw new UserError('-T needs an address that starts with tlstcp:');
  const communities = options.all('c');
  if (!options.has('u')) {
    if (communities.length > 0) return { communities, users: [] };
    throw new UserError('give a community with -c, or a user with -u; nothing is taken from anyone else');
  }
  const level = options.lastOf(['X', '3M', '3K']) ? 'priv' : options.lastOf(['A', '3m', '3k']) ? 'auth' : 'noauth';
  const { security } = parseSessionOptions([['l', level], ...options.list, ['v', '3']]);
  return 'credentials' in security
    ? { communities, users: [security], engineId: security.engineId }
    : { communities, users: [] };
}

/** The community is a secret, and is left out. */
function asText({ style }: Setting, { oid, varbinds, kind, version, from, user }: RawNotification): string {
  const sender = user === undefined ? from : `${printable(user)} at ${from}`;
  const heading = `${new Date().toISOString()} ${printName(style, oid)} (v${version} ${kind} from ${sender})`;
  // Only a heading starts a line, whatever a value holds.
  return [heading, ...varbinds.map((varbind) => printVarbind(style, varbind))].join('\n').replaceAll('\n', '\n  ');
}

function asJson({ style: { mib } }: Setting, { oid, varbinds, ...rest }: RawNotification): string {
  return toJson({
    time: new Date().toISOString(),
    oid: formatOid(oid),
    name: formatName(mib, oid),
    ...rest,
    community: undefined,
    varbinds: varbinds.map((varbind) => describeVarbind(mib, varbind)),
  });
}
