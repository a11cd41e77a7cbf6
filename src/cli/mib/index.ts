import type { Command } from 'commander';
import type { ExportOptions } from './export.js';
import type { GenerateOptions } from './gen.js';
import type { InferOptions } from './infer/index.js';
import type { MibOptions } from './options.js';
import type { TranslateOptions } from './translate.js';

const append = (letters: string, earlier = ''): string => earlier + letters;

const collect = (word: string, earlier: readonly string[] = []): string[] => [...earlier, word];

function withFolders(command: Command): Command {
  return command.option(
    '-M <folders>',
    'where MIB files are, colon-separated; a leading + adds to the default (MIBDIRS)',
  );
}

function withModules(command: Command): Command {
  return withFolders(command).option(
    '-m <modules>',
    'which modules to load, or ALL; a leading + adds to the default (MIBS)',
  );
}

/** The compiler is loaded only when one of these runs, so that the daemon does not pay for it. */
export function addMibCommands(program: Command): void {
  const mib = program.command('mib').description('look up, check and compile MIB files');

  withModules(mib.command('translate'))
    .description('turn names into OIDs, and OIDs into names')
    .argument('[oid...]', 'such as ifDescr.1, IF-MIB::ifDescr or .1.3.6.1.2.1.1')
    .option('-T <p|z|d>', 'print the tree (p), every name with its OID (z), or the definition (d)', append)
    .option(
      '-O <n|S|s|f|b>',
      'print numbers (n), MODULE::name (S), name (s), the full path (f), a numeric index (b)',
      append,
    )
    .option('-I <R>', 'accepted as in snmptranslate; a name never needs it', append)
    .action(async (oids: string[], options: TranslateOptions) => {
      (await import('./translate.js')).translate(oids, options);
    });

  withFolders(mib.command('check'))
    .description('report the errors and warnings in MIB files')
    .argument('<file...>')
    .action(async (files: string[], options: MibOptions) => {
      (await import('./check.js')).check(files, options);
    });

  withModules(mib.command('gen'))
    .description('write typed definitions, a plugin and its test')
    .argument('<node|module|file>', 'such as ifXTable, IF-MIB or ./MY-MIB.txt')
    .option('-o, --output <dir>', 'the folder to write to')
    .option('--template <file>', 'hand the tree to the function in this .ts or .js file, and write what it returns')
    .action(async (target: string, options: GenerateOptions) => {
      await (await import('./gen.js')).generate(target, options);
    });

  withModules(mib.command('export'))
    .description('write the MIB of a plugin whose definitions were written by hand')
    .argument('<plugin>', 'a .ts or .js file, a folder with an index, or an npm package')
    .argument('[key=value...]', "options for the plugin's setup")
    .option('--name <module>', "the module's name (default: from the plugin's)")
    .option('-o, --output <file>', 'the file to write (default: standard output)')
    .action(async (plugin: string, words: string[], options: ExportOptions) => {
      await (await import('./export.js')).exportMib(plugin, words, options);
    });

  mib
    .command('infer')
    .description('write or extend the MIB of JSON or Prometheus metrics, for a source line')
    .usage('[options] FILE | URL | -exec PROG ARGS')
    .argument('[source...]', 'a file, a URL, or last of all -exec and a command')
    .option('--name <module>', "the module's name, such as POOL-MIB (default: the file's)")
    .option('--oid <oid>', 'where a new module lives, such as .1.3.6.1.4.1.8072.9999.9999.1')
    .option('-o, --output <file>', 'the file to write, or to add to (default: standard output)')
    .option('--include <pattern>', 'only these metrics or JSON paths; * matches anything; may be repeated', collect)
    .option('--exclude <pattern>', 'not these', collect)
    .option('--key <[path=]fields>', 'what names a row, such as serial or /routes=dst,dev; may be repeated', collect)
    .option('--headers <file>', 'HTTP headers, one "Name: value" a line')
    .option('--ca <file>', 'the certificates to trust, in PEM')
    .option('--socket <path>', "a Unix socket to use in place of the URL's host")
    .option('--timeout <seconds>', 'how long the fetch may take (default: 30)')
    .option('--maxOutput <bytes>', 'how large the data may be (default: 16 MiB)')
    .action(async (words: string[], options: InferOptions) => {
      await (await import('./infer/index.js')).infer(words, options);
    });
}

/** All that follows -exec is the command, as on a source line, so none of it may be taken for an option. */
export function withCommandProtected(argv: readonly string[]): string[] {
  const at = argv[2] === 'mib' && argv[3] === 'infer' ? argv.findIndex((word) => /^--?exec$/.test(word)) : -1;
  return at < 0 ? [...argv] : argv.toSpliced(at, 1, '--', '-exec');
}
