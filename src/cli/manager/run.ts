/** What the commands share: from the words of a command line to an exit code. */
import type { Mib } from '../../../protocol/smi/mib.js';
import { moduleOfName } from '../../../protocol/smi/names.js';
import { SnmpError } from '../../client/error.js';
import { Session } from '../../client/session.js';
import { formatProblem, ProblemList } from '../../config/problems.js';
import { formatDiagnostic, loadMib } from '../../mib/load.js';
import { mibFolders, mibModules } from '../../mib/search-path.js';
import { errorCode, UserError } from '../../util/errors.js';
import { printable } from '../../util/text.js';
import { StandardOutput } from '../standard-output.js';
import { type CommandLine, Options, parseCommandLine } from './arguments/options.js';
import { doubleColon, NameReader } from './arguments/read-name.js';
import { DIRECTIVE_NAMES, mergeOptions, readDefaults, translateDirectives } from './arguments/snmp-conf.js';
import { styleOf } from './arguments/style.js';
import { sessionSettings } from './arguments/target.js';
import { type AnyCommand, Exit, type ManagerCommand } from './commands/command.js';
import { describeFailure } from './commands/failures.js';
import { Output } from './printing/output.js';
import { dumpPackets } from './printing/packet-dump.js';
import { Results } from './printing/results.js';

const MAX_MIB_ERRORS = 10;

export async function runInProcess(name: string, command: AnyCommand, words: readonly string[]): Promise<void> {
  const stdout = new StandardOutput((error) => {
    // A reader such as `head` may leave early, which is no failure.
    if (errorCode(error) === 'EPIPE') process.exit(Exit.ok);
    process.stderr.write(`agentxd ${name}: cannot write the output: ${error.message}\n`);
    process.exit(Exit.failure);
  });
  const stderr = { write: (bytes: Uint8Array) => process.stderr.write(bytes) };
  process.exitCode = await runCommand(name, command, words, new Output(stdout, stderr));
  // Left to itself, Node would first take its heap apart.
  process.once('beforeExit', () => process.exit());
}

export async function runCommand(
  name: string,
  command: AnyCommand,
  words: readonly string[],
  output: Output,
): Promise<Exit> {
  try {
    const line = parseCommandLine(words, command);
    const information = await informationFor(name, command, new Options(line.options));
    if (information !== undefined) {
      output.line(information);
      return Exit.ok;
    }
    if ('serve' in command) {
      const options = await withDefaults(line, undefined, output);
      const style = styleOf(options, loadModules(options, [], output));
      return await command.serve({ operands: line.operands, options, style, output });
    }
    if (line.operands.length > 0) return await execute(command, line, output);
    const { usageLine } = await import('./usage.js');
    output.error(`agentxd ${name}: the agent is missing; --help lists the options\n${usageLine(name, command)}`);
    return Exit.failure;
  } catch (error) {
    if (!(error instanceof SnmpError || error instanceof UserError || error instanceof RangeError)) throw error;
    output.error(`agentxd ${name}: ${printable(error instanceof SnmpError ? describeFailure(error) : error.message)}`);
    return Exit.failure;
  } finally {
    output.end();
  }
}

async function informationFor(name: string, command: AnyCommand, options: Options): Promise<string | undefined> {
  if (options.has('h') || options.has('--help')) return (await import('./usage.js')).helpText(name, command);
  if (options.has('V') || options.has('--version')) return `agentxd ${(await import('../version.js')).version()}`;
  return options.has('H') ? DIRECTIVE_NAMES.join('\n') : undefined;
}

async function execute(command: ManagerCommand, line: CommandLine, output: Output): Promise<Exit> {
  const [agent, ...operands] = line.operands as [string, ...string[]];
  const options = await withDefaults(line, agent, output);
  const settings = await sessionSettings(agent, options, command);
  const mib = loadModules(options, operands, output);
  const style = styleOf(options, mib);
  const results = new Results(output, style, options.has('--json'));
  const session = new Session(settings, {
    trace: options.has('d') ? dumpPackets(output, settings.address) : undefined,
  });
  try {
    return await command.run({
      agent,
      operands,
      options,
      session,
      names: new NameReader(mib, options),
      style,
      output,
      results,
    });
  } catch (error) {
    if (!(error instanceof SnmpError && error.code === 'timeout')) throw error;
    output.error(command.timeoutMessage?.(agent) ?? `Timeout: No Response from ${agent}`);
    return Exit.failure;
  } finally {
    session.close();
    results.end();
  }
}

/** Weakest first: snmp.conf, the agent's own file, the options, and directives on the command line. */
async function withDefaults(line: CommandLine, agent: string | undefined, output: Output): Promise<Options> {
  const problems = new ProblemList();
  const given = [...line.options, ...translateDirectives(line.directives)];
  const general = await readDefaults('snmp', problems);
  const skipsHost =
    agent === undefined || agent.includes('/') || new Options(mergeOptions(general, given)).has('dontLoadHostConfig');
  const host = skipsHost ? [] : await readDefaults(`hosts/${agent}`, problems);
  for (const problem of problems.list()) output.error(formatProblem({ ...problem, severity: 'warning' }));
  return new Options(mergeOptions(general, host, given));
}

/** A name such as IF-MIB::ifDescr loads its module. */
function loadModules(options: Options, operands: readonly string[], output: Output): Mib {
  const { MIBDIRS, MIBS, MIBFILES } = process.env;
  const texts = [...operands, ...options.all('IS'), ...options.all('CE')];
  const { mib, diagnostics } = loadMib({
    folders: mibFolders(...options.all('mibdirs'), MIBDIRS, ...options.all('M')),
    modules: mibModules(...options.all('mibs'), MIBS, ...options.all('m')),
    files: MIBFILES?.split(':').filter(Boolean) ?? options.all('mibfile'),
    ifPresent: texts.flatMap((text) => moduleOfName(doubleColon(text)) ?? []),
    factsOnly: true,
  });
  const errors = diagnostics.filter(({ severity }) => severity === 'error');
  for (const error of errors.slice(0, MAX_MIB_ERRORS)) output.error(formatDiagnostic(error));
  if (errors.length > MAX_MIB_ERRORS) output.error(`and ${errors.length - MAX_MIB_ERRORS} more; see agentxd mib check`);
  return mib;
}
