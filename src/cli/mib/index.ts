import type { Command } from 'commander';
import type { ExportOptions } from './export.js';
import type { GenerateOptions } from './gen.js';
import type { MibOptions } from './options.js';
import type { TranslateOptions } from './translate.js';

const append = (letters: string, earlier = ''): string => earlier + letters;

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
}
