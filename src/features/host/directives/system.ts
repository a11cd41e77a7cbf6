import { posix } from 'node:path';
import type { DiskCheck, DiskThreshold, FileCheck, SystemSettings } from '../../../../subagents/host/settings.js';
import { folderOf, onlyWord, parseBoolean } from '../../../config/arguments.js';
import type { Directive, Report, Section } from '../../../config/section.js';
import { splitWords, takeWord } from '../../../config/words.js';
import { UserError } from '../../../util/errors.js';
import type { Origin } from '../../../util/origin.js';
import { addRow, parseAmount, wordsOf } from './system-arguments.js';
import { processChecks } from './system-processes.js';

/** snmpd's own. Its manual has 100 kB for a disk. */
const DEFAULT_MIN_DISK_KIB = 100_000;
const DEFAULT_MIN_PERCENT = 5;
const DEFAULT_MIN_SWAP_KIB = 16_000;
const DEFAULT_MAX_LOAD = 12;

interface FileLine extends FileCheck {
  readonly origin: Origin;
}

interface SystemConfig extends SystemSettings {
  readonly files: readonly FileLine[];
}

export function hostSystemSection(report: Report): Section<SystemConfig> {
  const processes = processChecks(report);
  const excludedPrefixes = new Set<string>();
  const lists = {
    disks: [] as DiskCheck[],
    files: [] as FileLine[],
    ioDevices: [] as string[],
    ignoredDisks: [] as string[],
    ignoredMounts: [] as string[],
  };
  let values: Omit<SystemSettings, keyof typeof lists | 'processes' | 'ioExcludedPrefixes'> = {
    allDisksMinPercent: undefined,
    skipsNetworkMounts: false,
    showsNetworkDisks: true,
    usesRealStorageUnits: false,
    countsKernelThreads: true,
    maxLoads: [DEFAULT_MAX_LOAD, DEFAULT_MAX_LOAD, DEFAULT_MAX_LOAD],
    minimumSwapKib: DEFAULT_MIN_SWAP_KIB,
  };
  const set = (change: Partial<typeof values>): void => void (values = { ...values, ...change });
  const excluding =
    (prefix: string) =>
    (directive: Directive): void =>
      void (isYes(directive) ? excludedPrefixes.add(prefix) : excludedPrefixes.delete(prefix));

  return {
    directives: {
      proc: processes.addCheck,
      procfix: processes.addFix,
      disk: (directive) => addRow(lists.disks, directive, parseDisk(directive, report)),
      includeAllDisks(directive) {
        if (values.allDisksMinPercent === undefined) set({ allDisksMinPercent: parseAllDisks(directive, report) });
        else report.warn(directive.origin, 'only the first includeAllDisks counts; remove this one');
      },
      ignoreDisk: (directive) =>
        addRow(lists.ignoredDisks, directive, wildcardsToPattern(onlyWord(directive, 'a device'))),
      ignoremount: (directive) => addRow(lists.ignoredMounts, directive, parseIgnoredMount(directive)),
      skipNFSInHostResources: (directive) => set({ skipsNetworkMounts: isYes(directive) }),
      storageUseNFS: (directive) => set({ showsNetworkDisks: parseStorageUse(directive) }),
      realStorageUnits: (directive) => set({ usesRealStorageUnits: isYes(directive) }),
      count_kthreads: (directive) => set({ countsKernelThreads: isYes(directive) }),
      load: (directive) => set({ maxLoads: parseLoads(directive, report) }),
      swap(directive) {
        const [minimum] = wordsOf(directive, 'MIN', 1, report);
        set({ minimumSwapKib: parseAmount(minimum, 'the kB of swap', directive, report) });
      },
      file: (directive) => addRow(lists.files, directive, parseFile(directive, report)),
      diskio: (directive) => addRow(lists.ioDevices, directive, onlyWord(directive, 'a device, such as sda')),
      diskio_exclude_fd: excluding('fd'),
      diskio_exclude_loop: excluding('loop'),
      diskio_exclude_ram: excluding('ram'),
    },
    finish: () => ({ ...values, ...lists, processes: processes.checks, ioExcludedPrefixes: [...excludedPrefixes] }),
  };
}

function isYes(directive: Directive): boolean {
  return parseBoolean(onlyWord(directive, 'yes or no'), directive.name);
}

function parseStorageUse(directive: Directive): boolean {
  const word = onlyWord(directive, '1 or 2');
  if (/^0*[12]$/.test(word)) return Number(word) === 1;
  throw new UserError('storageUseNFS takes 1 to show an NFS mount as a network disk, or 2 as a fixed disk');
}

/** So that "10 %" is one word, as it is to snmpd. */
function withPercentJoined(directive: Directive): Directive {
  return { ...directive, rest: directive.rest.replace(/(\d)[ \t]+%(?!\S)/, '$1%') };
}

function parseDisk(directive: Directive, report: Report): DiskCheck {
  const [path, minimum] = wordsOf(withPercentJoined(directive), 'PATH [MINSPACE | MINPERCENT%]', 2, report);
  if (!path.startsWith('/'))
    report.warn(directive.origin, `"${path}" is no mount point; write a whole path, such as /var`);
  return {
    path: posix.normalize(path).replace(/(.)\/$/, '$1'),
    typedPath: path,
    ...parseThreshold(minimum, directive, report),
  };
}

function parseThreshold(text: string | undefined, directive: Directive, report: Report): DiskThreshold {
  if (text === undefined) return { minKib: DEFAULT_MIN_DISK_KIB };
  if (text.endsWith('%')) return { minPercent: parseAmount(text.slice(0, -1), 'the percentage', directive, report) };
  return { minKib: parseAmount(text, 'the free kB', directive, report, -1) };
}

function parseAllDisks(directive: Directive, report: Report): number {
  if (splitWords(directive.rest).length === 0) return DEFAULT_MIN_PERCENT;
  const [text] = wordsOf(withPercentJoined(directive), 'MINPERCENT%', 1, report);
  const { minPercent } = parseThreshold(text, directive, report);
  if (minPercent !== undefined) return minPercent;
  report.warn(directive.origin, `includeAllDisks takes a percentage, such as 10%; ${DEFAULT_MIN_PERCENT}% is used`);
  return DEFAULT_MIN_PERCENT;
}

function parseLoads(directive: Directive, report: Report): number[] {
  const texts = wordsOf(directive, 'MAX1 [MAX5 [MAX15]]', 3, report);
  if (!texts.every((text) => /^(\d{1,9}\.?\d*|\.\d+)$/.test(text))) {
    throw new UserError('load takes numbers, such as: load 12 10 5.5');
  }
  return [0, 1, 2].map((at) => Number(texts[at] ?? texts.at(-1)));
}

function parseFile(directive: Directive, report: Report): FileLine {
  const [path, max] = wordsOf(directive, 'FILE [MAXSIZE]', 2, report);
  return {
    origin: directive.origin,
    path: path.startsWith('/') ? path : posix.join(folderOf(directive.origin), path),
    maxKib: max === undefined ? undefined : parseAmount(max, 'the size in kB', directive, report, -1),
  };
}

function parseIgnoredMount({ rest }: Directive): string {
  const isExpression = takeWord(rest)?.word === '-r';
  const [text, extra] = isExpression ? expressionWords(takeWord(rest)!.rest) : splitWords(rest);
  if (!text || extra !== undefined)
    throw new UserError('write ignoremount PATH or ignoremount -r EXPRESSION, with one to a line');
  return isExpression ? checkedExpression(text) : wildcardsToPattern(text);
}

/** Backslashes stay, and an expression such as #recycle is no comment. */
function expressionWords(text: string): string[] {
  return splitWords(text.replace(/\\(.)/gs, '\\\\\\$1').replace(/^#(?![ \t])/, '\\#'));
}

function checkedExpression(text: string): string {
  // RegExp would take it for a set of letters.
  if (/\[:\w+:\]/.test(text)) throw new UserError(`"${text}" names a class; write it as a range, such as [0-9]`);
  try {
    return new RegExp(text).source;
  } catch {
    throw new UserError(`"${text}" is no regular expression; put \\ before a bracket, * or + that means itself`);
  }
}

/** The shell's `*`, `?`, `[a-c]` and `[!a-c]`. */
function wildcardsToPattern(text: string): string {
  const pattern = text.replaceAll(
    /(\*+)|(\?)|\[(!?)([^\]]+)\]|[^\w/\x80-\uffff]/g,
    (whole, many, one, negation, set) => {
      if (many || one) return many ? '.*' : '.';
      return set ? `[${negation ? '^' : ''}${set.replaceAll(/[\\^]/g, '\\$&')}]` : `\\${whole}`;
    },
  );
  try {
    return new RegExp(`^${pattern}$`).source;
  } catch {
    throw new UserError(`"${text}" has a range that runs backwards; write one such as [a-c]`);
  }
}
