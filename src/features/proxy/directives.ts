import { isEncodable, type Oid, parseOid } from '../../../protocol/oid.js';
import { parseSessionOptions, splitOptions } from '../../client/arguments.js';
import { AGENT_DEFAULTS, type SessionSettings } from '../../client/settings.js';
import type { Directive, Report, Section } from '../../config/section.js';
import { splitWords } from '../../config/words.js';
import { lookUpNames } from '../../daemon/arguments/mib-names.js';
import { checkSessionOptions, DefaultVersion, parsePeerAddress } from '../../daemon/arguments/peers.js';
import { usesTls } from '../../transport/address.js';
import { UserError } from '../../util/errors.js';
import { formatOrigin, type Origin } from '../../util/origin.js';

const USAGE = 'write proxy [-Cn CONTEXT] SNMPCMD_OPTIONS HOST OID [REMOTEOID]';
const MAX_CONTEXT_BYTES = 32;

export interface ProxyConfig {
  readonly origin: Origin;
  /** Ours. The target's is in the settings. */
  readonly context: string;
  readonly subtree: Oid;
  readonly remoteSubtree: Oid;
  readonly settings: SessionSettings;
}

interface ProxyLine extends Omit<ProxyConfig, 'subtree' | 'remoteSubtree'> {
  /** As typed: ours, then the target's. */
  readonly oids: readonly [string, string];
}

export function proxySection(report: Report): Section<Promise<readonly ProxyConfig[]>> {
  const lines: ProxyLine[] = [];
  const version = new DefaultVersion();
  return {
    directives: { proxy: (directive) => lines.push(parseProxy(directive, version, report)), ...version.directives },
    async finish() {
      const named = await lookUpNames(lines.flatMap(({ oids }) => oids.filter((text) => /[a-z]/i.test(text))));
      const proxies = new Map<string, ProxyConfig>();
      for (const { oids, ...line } of lines) {
        const [subtree, remoteSubtree] = oids.map((text) => toSubtree(text, named));
        if (!subtree || !remoteSubtree) {
          report.error(line.origin, 'OID is neither a known name nor numbers such as .1.3.6.1.4.1; use .1.3 for all');
          continue;
        }
        const key = `${subtree.join('.')} ${line.context}`;
        const first = proxies.get(key)?.origin;
        if (first)
          report.warn(line.origin, `this line has no effect: ${formatOrigin(first)} has the same OID and context`);
        else proxies.set(key, { ...line, subtree, remoteSubtree });
      }
      return [...proxies.values()];
    },
  };
}

function parseProxy({ origin, rest }: Directive, version: DefaultVersion, report: Report): ProxyLine {
  const { options, operands } = splitOptions(splitWords(rest), { switches: 'd', longNames: ['Cn'] });
  if (options.some(([name, value]) => name + value === 'Cc')) {
    throw new UserError("-Cc is not supported, as a manager's community is never passed on; give the target's with -c");
  }
  checkSessionOptions(
    options.filter(([name]) => name !== 'Cn'),
    origin,
    report,
    USAGE,
  );
  const [host, oid, remoteOid, extra] = operands;
  if (host === undefined || oid === undefined) throw new UserError(`HOST or OID is missing; ${USAGE}`);
  if (extra !== undefined) throw new UserError(`the line has too many words; ${USAGE}`);
  const context = new Map(options).get('Cn') ?? '';
  if (Buffer.byteLength(context) > MAX_CONTEXT_BYTES) throw new UserError(`CONTEXT is over ${MAX_CONTEXT_BYTES} bytes`);
  const address = parsePeerAddress(host, AGENT_DEFAULTS);
  const settings = {
    ...parseSessionOptions(version.addTo(options), { keysElsewhere: true, overTls: usesTls(address) }),
    address,
  };
  return { origin, context, oids: [oid, remoteOid ?? oid], settings };
}

function toSubtree(text: string, named: ReadonlyMap<string, Oid>): Oid | undefined {
  try {
    const oid = named.get(text) ?? parseOid(text.replace(/\.$/, ''));
    return isEncodable(oid) ? oid : undefined;
  } catch {
    return undefined;
  }
}
