import {
  chmodSync,
  chownSync,
  existsSync,
  mkdtempSync,
  readFileSync,
  realpathSync,
  renameSync,
  rmSync,
  statSync,
  writeFileSync,
} from 'node:fs';
import { tmpdir } from 'node:os';
import { basename, dirname, join, resolve } from 'node:path';
import { formatOid, isEncodable, type Oid, oidsEqual } from '../../../../protocol/oid.js';
import { parseName } from '../../../../protocol/smi/names.js';
import { extract } from '../../../../subagents/sources/extract.js';
import { Fetcher } from '../../../../subagents/sources/places/fetcher.js';
import { DEFAULT_MAX_BYTES, describePlace } from '../../../../subagents/sources/settings.js';
import { SourceError } from '../../../../subagents/sources/source-error.js';
import { parseMaxOutput, parseTimeout } from '../../../daemon/arguments/run-limits.js';
import { decoder } from '../../../features/sources/decoder.js';
import { readPlan } from '../../../features/sources/read-plan.js';
import { loggerFrom } from '../../../log/logger.js';
import { formatDiagnostic } from '../../../mib/load.js';
import { readSourceModule } from '../../../mib/source-module.js';
import { errorCode, UserError } from '../../../util/errors.js';
import { decodeText, printable } from '../../../util/text.js';
import { printLines } from '../../print.js';
import { loadByOptions, printDiagnostics, printText, readArgument } from '../options.js';
import { type Choices, inferModule, type Target } from './module.js';
import { placeOf, type PlaceOptions, sourceLine } from './place.js';

export interface InferOptions extends Choices, PlaceOptions {
  readonly name?: string;
  readonly oid?: string;
  readonly output?: string;
}

/** The rest is for the objects and their keys. */
const MAX_ROOT_ARCS = 64;

const warn = (message: string): void => printDiagnostics([{ severity: 'warning', message }]);
const say = (message: string): void => void process.stderr.write(`${printable(message)}\n`);

export async function infer(words: readonly string[], options: InferOptions): Promise<void> {
  const { output } = options;
  const place = placeOf(words, options);
  const target = targetOf(options);
  const name = target.name.toLowerCase().replace(/-mib$/, '').slice(0, 64);
  const timeoutMs = parseTimeout(options.timeout ?? '30', '--timeout');
  const maxOutputBytes = parseMaxOutput(options.maxOutput ?? String(DEFAULT_MAX_BYTES), '--maxOutput');
  const fetcher = new Fetcher(
    { name, place, timeoutMs, maxOutputBytes },
    decoder(warn),
    loggerFrom((_, message) => warn(message)),
  );
  try {
    const sample = await fetcher.fetch();
    const { text, added } = readArgument(output ?? target.name, () => inferModule(sample, target, options, warn));
    tryOn(sample, text, output ?? target.name);
    if (output === undefined) printText(text);
    else if (added > 0) save(output, text);
    const objects = `${added} object${added === 1 ? '' : 's'}`;
    const done =
      added === 0
        ? `${output} has all of it already`
        : target.earlier
          ? `Added ${objects} to ${output}`
          : `Wrote ${objects}`;
    const { line, hidden } = sourceLine(name, resolve(output ?? `${target.name}.txt`), place, options);
    say(
      `${done}. This line of the configuration serves the MIB${hidden[0] ? `, once you fill in ${hidden.join(' and ')}` : ''}:`,
    );
    if (output === undefined) say(line);
    else printLines([line]);
  } catch (error) {
    throw error instanceof SourceError ? new UserError(`${describePlace(place)}: ${error.message}`) : error;
  } finally {
    await fetcher.stop();
  }
}

function targetOf({ name: givenName, oid: givenOid, output }: InferOptions): Target {
  const oid = givenOid === undefined ? undefined : parseRoot(givenOid);
  // An empty file is what mktemp leaves.
  if (output !== undefined && existsSync(output) && statSync(output).size > 0) {
    const { module, errors } = readSourceModule(output);
    if (errors[0]) throw new UserError(`${formatDiagnostic(errors[0])}; nothing is added until that is mended`);
    const root = module.nodes.find(({ macro }) => macro === 'MODULE-IDENTITY')?.oid;
    if (!root) throw new UserError(`${output} has no MODULE-IDENTITY; choose another file with -o`);
    if ((givenName ?? module.name) !== module.name || !oidsEqual(oid ?? root, root))
      throw new UserError(
        `${output} is ${module.name} at ${formatOid(root)}; leave out --name and --oid, or choose another file`,
      );
    return { name: module.name, oid: root, earlier: { module, text: decodeText(readFileSync(output)) } };
  }
  const name =
    givenName ??
    basename(output ?? '')
      .replace(/\.[^.]*$/, '')
      .toUpperCase();
  if (!/^[A-Z](?:-?[A-Za-z\d])*$/.test(name))
    throw new UserError('give --name a capital, then letters, digits and single hyphens, such as POOL-MIB');
  if (!oid)
    throw new UserError(
      'a new MIB needs --oid: one under your enterprise number, or to try it, .1.3.6.1.4.1.8072.9999.9999.1',
    );
  return { name, oid };
}

function parseRoot(text: string): Oid {
  const oid = readArgument(text, () => parseName(loadByOptions({}).mib, text));
  if (isEncodable(oid) && oid.length <= MAX_ROOT_ARCS) return oid;
  throw new UserError(`--oid takes 2 to ${MAX_ROOT_ARCS} numbers, such as .1.3.6.1.4.1.8072.9999.9999.1`);
}

/** Reads the sample as the daemon will, so that whatever it would log is heard now. */
function tryOn(sample: string, text: string, shownAs: string): void {
  const folder = mkdtempSync(join(tmpdir(), 'agentxd-infer-'));
  try {
    const file = join(folder, 'MIB');
    writeFileSync(file, text);
    const plan = readPlan(file, (message) => warn(message.replaceAll(file, shownAs)), dirname(shownAs));
    const complaints = new Map<string, string>();
    extract(plan, sample, ({ name }, reason) => complaints.set(name, complaints.get(name) ?? `${name} ${reason}`));
    printDiagnostics([...complaints.values()].map((message) => ({ severity: 'warning', message })));
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}

/** A file that exists is replaced whole or not at all, and keeps its owner, mode and line ends. */
function save(output: string, text: string): void {
  let draft: string | undefined;
  try {
    if (!existsSync(output) || !statSync(output).isFile()) return writeFileSync(output, text);
    const file = realpathSync(output);
    const { mode, uid, gid } = statSync(file);
    draft = `${file}.${process.pid}.new`;
    writeFileSync(draft, readFileSync(file).includes('\r\n') ? text.replaceAll('\n', '\r\n') : text, {
      flag: 'wx',
      flush: true,
    });
    chmodSync(draft, mode);
    if (process.getuid?.() === 0) chownSync(draft, uid, gid);
    renameSync(draft, file);
  } catch (error) {
    if (draft && errorCode(error) !== 'EEXIST') rmSync(draft, { force: true });
    throw new UserError(`cannot write ${output}: ${errorCode(error)}`);
  }
}
