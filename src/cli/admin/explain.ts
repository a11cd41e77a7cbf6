import { isIP } from 'node:net';
import { formatOid, type Oid } from '../../../protocol/oid.js';
import { formatName, moduleOfName, parseName } from '../../../protocol/smi/names.js';
import { configurationFolders } from '../../config/search-path.js';
import type { Answer, Asker, Holder, OidReport } from '../../daemon/control/explain.js';
import type { Explanation } from '../../master/access/explain.js';
import { UserError } from '../../util/errors.js';
import { formatOrigin } from '../../util/origin.js';
import { loadByOptions, type MibOptions, readArgument } from '../mib/options.js';
import { formatSection, printLines } from '../print.js';
import { askDaemon, type LocationFlags } from './ask-daemon.js';

export interface ExplainFlags extends LocationFlags, MibOptions {
  readonly user?: string;
  readonly certificate?: string;
  readonly level?: 'noauth' | 'auth' | 'priv';
  readonly context?: string;
  readonly community?: string;
  readonly from?: string;
}

const MAX_CHAIN_LENGTH = 10;
const NO_ACCESS = 'denied, so the manager gets authorizationError';
const NO_REPLY = 'denied, so the manager gets no reply';
const VERDICTS: Readonly<Record<Exclude<Explanation['verdict'], 'notInView'>, string>> = {
  allowed: 'allowed',
  unknownCommunity: NO_REPLY,
  deniedSource: NO_REPLY,
  noGroupName: NO_ACCESS,
  noAccessEntry: NO_ACCESS,
  noSuchView: NO_ACCESS,
};

export async function explain(text: string, flags: ExplainFlags): Promise<void> {
  const asker = flags.certificate === undefined ? askerOf(flags) : await holderOf(flags.certificate, flags);
  const module = moduleOfName(text);
  const { mib } = loadByOptions(flags, module ? [module] : []);
  const oid = readArgument(text, () => parseName(mib, text));
  const describe = (name: Oid): string => `${formatOid(name)} (${formatName(mib, name)})`;
  const report = await askDaemon(flags, 'explain', { oid: formatOid(oid), context: flags.context ?? '', asker });
  printLines([
    describe(oid) + (report.context ? ` in context ${JSON.stringify(report.context)}` : ''),
    ...formatHolders(report.holders),
    ...formatSection('A Get that is allowed', [[formatAnswer(report.answer)]]),
    ...(report.firstBelow ? [`  It is not an instance. The first one below it is ${describe(report.firstBelow)}`] : []),
    ...formatAccess(report),
  ]);
}

async function holderOf(specifier: string, { level }: ExplainFlags): Promise<Asker> {
  const { CertificateStore, toPem } = await import('../../transport/tls/store.js');
  const { certificates } = await new CertificateStore('.', configurationFolders()).get(specifier);
  return { certificate: toPem(certificates.slice(0, MAX_CHAIN_LENGTH)), level };
}

function askerOf({ user, level, community, from }: ExplainFlags): Asker | undefined {
  if (user !== undefined) return { user, level };
  if (level !== undefined) throw new UserError('--level needs --user or --certificate');
  if (community === undefined && from !== undefined) throw new UserError('--from needs --community');
  if (from !== undefined && !isIP(from) && !from.startsWith('/'))
    throw new UserError('--from takes an IP address, or the path of a Unix socket');
  return community === undefined ? undefined : { community, from: from ?? '127.0.0.1' };
}

function formatHolders([owner, ...hidden]: readonly Holder[]): string[] {
  const cells = ({ label, region, priority }: Holder): string[] => [label, region, `priority ${priority}`];
  return [
    ...formatSection('Served by', [
      owner ? cells(owner) : ['nobody: no subagent has registered a region that holds it'],
    ]),
    ...formatSection('Which hides', hidden.map(cells)),
  ];
}

function formatAnswer(answer: Answer): string {
  if ('failure' in answer) return `fails: ${answer.failure}`;
  if (answer.type === 'NoSuchObject') return 'gives No Such Object';
  return answer.type === 'NoSuchInstance' ? 'gives No Such Instance' : `gives a value of type ${answer.type}`;
}

function formatAccess({ access, userProblem }: OidReport): string[] {
  if (!access && userProblem) return ['', `Every request is refused: ${userProblem}`];
  if (!access) return ['', 'To see which line allows or denies it, add --user USER, or --community C --from ADDRESS.'];
  const formatUse = (title: string, { verdict, steps }: Explanation, error: string): string[] =>
    formatSection(
      `${title}: ${verdict === 'notInView' ? `denied, so the manager gets ${error}` : VERDICTS[verdict]}`,
      steps.map(({ origin, text }) => [origin ? formatOrigin(origin) : '-', text]),
    );
  return [
    ...(userProblem ? ['', `Every request is refused before these rules apply: ${userProblem}`] : []),
    ...formatUse('Reading', access.read, 'No Such Object'),
    ...formatUse('Writing', access.write, 'noAccess'),
  ];
}
