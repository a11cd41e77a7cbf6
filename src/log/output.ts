import { createRequire } from 'node:module';
import { errorMessage } from '../util/errors.js';
import { printable } from '../util/text.js';
import { fileDevice, isJournal, isTerminal, standardDevice } from './devices.js';
import { type Device, LineBuffer } from './line-buffer.js';
import { type Logger, loggerFrom, type LogLevel } from './logger.js';
import type { LogTarget } from './options.js';
import { syslogDevice } from './syslog-device.js';

export { type LogTarget, parseLogOption } from './options.js';

const PRIORITY: Readonly<Record<LogLevel, number>> = { error: 3, warn: 4, info: 6, debug: 7 };
const LABEL: Readonly<Record<LogLevel, string>> = { error: 'error: ', warn: 'warning: ', info: '', debug: 'debug: ' };
const MAX_MESSAGE_LENGTH = 8000;
const EXIT_WAIT_MS = 1000;
const EXIT_POLL_MS = 5;

export interface LogOptions {
  /** The tag in syslog. */
  readonly name?: string;
  /** Standard error when there are none. */
  readonly targets?: readonly LogTarget[];
  /** -A: keep what a log file holds already. */
  readonly append?: boolean;
  readonly json?: boolean;
  readonly debug?: boolean;
}

export interface LogOutput extends Logger {
  isDebugging: boolean;
  readonly targets: readonly LogTarget[];
  /** Opens log files again by name, after they were rotated. */
  reopen(): void;
  /** Writes what is left, waiting briefly for a slow reader. It runs by itself when the process exits. */
  close(): void;
}

interface LogRecord {
  readonly level: LogLevel;
  readonly time: string;
  readonly msg: string;
}

/** 'journal' also serves syslog: both add the time themselves, and read the priority from a <N> prefix. */
type Style = 'terminal' | 'plain' | 'journal';

interface Sink {
  readonly target: LogTarget;
  readonly device: Device;
  readonly buffer: LineBuffer;
  format(record: LogRecord): string;
}

export function createLogger(options: LogOptions = {}): LogOutput {
  const targets: readonly LogTarget[] = options.targets?.length ? options.targets : [{ kind: 'stderr' }];
  let sinks = targets.filter(({ kind }) => kind !== 'none').map((target) => openSink(target, options));
  const log = loggerFrom((level, message) => {
    if (level === 'debug' && !output.isDebugging) return;
    const record = recordOf(level, message);
    const priority = PRIORITY[level];
    for (const { target, buffer, format } of sinks) {
      const { from = 0, to = PRIORITY.debug } = target.priorities ?? {};
      if (priority >= from && priority <= to) buffer.write(format(record));
    }
  });

  const reopen = (): void => {
    for (const { device } of sinks) {
      try {
        device.reopen?.();
      } catch (error) {
        log.error(errorMessage(error));
      }
    }
  };
  const close = (): void => {
    process.off('exit', close);
    flushBeforeExit(sinks.map(({ buffer }) => buffer));
    for (const { buffer } of sinks) buffer.close();
    sinks = [];
  };
  process.on('exit', close);
  const output: LogOutput = { ...log, isDebugging: options.debug ?? false, targets, reopen, close };
  return output;
}

function recordOf(level: LogLevel, message: string): LogRecord {
  return { level, time: new Date().toISOString(), msg: tidy(message) };
}

/** Leaves line breaks as the only control characters, for each style to deal with. */
function tidy(message: string): string {
  const text = message.length > MAX_MESSAGE_LENGTH ? `${message.slice(0, MAX_MESSAGE_LENGTH)}...` : message;
  return text.trimEnd().split('\n').map(printable).join('\n');
}

function openSink(target: LogTarget, options: LogOptions): Sink {
  const [device, style] = openDevice(target, options);
  const formatJson = options.json ? jsonFormatter() : undefined;
  const format = (record: LogRecord): string => {
    const prefix = style === 'journal' ? `<${PRIORITY[record.level]}>` : '';
    return prefix + (formatJson?.(record) ?? formatText(record, style));
  };
  const describeDrops = (count: number): string =>
    format(recordOf('warn', `${count} log messages were dropped here, as the log could not be written fast enough`));
  return { target, device, format, buffer: new LineBuffer(device, describeDrops) };
}

function openDevice(target: LogTarget, { append = false, name = 'agentxd' }: LogOptions): [Device, Style] {
  if (target.kind === 'file') return [fileDevice(target.path, append), 'plain'];
  // systemd would stop logger(1) along with us and lose the last lines, and its journal feeds syslog anyway.
  if (target.kind === 'syslog' && !isJournal(2)) {
    const device = syslogDevice(target.facility, name, warnOnStandardError);
    if (device) return [device, 'journal'];
    warnOnStandardError('logging here and not to syslog, as -Ls needs the logger program; install it, or use -Lf FILE');
  }
  const fd = target.kind === 'stdout' ? 1 : 2;
  if (isJournal(fd)) return [standardDevice(fd), 'journal'];
  return [standardDevice(fd), isTerminal(fd) ? 'terminal' : 'plain'];
}

function warnOnStandardError(message: string): void {
  const log = createLogger();
  log.warn(message);
  log.close();
}

/** pino is loaded here, so that a daemon with a plain log does without it. */
function jsonFormatter(): (record: LogRecord) => string {
  const { pino } = createRequire(import.meta.url)('pino') as typeof import('pino');
  let line = '';
  const logger = pino(
    { level: 'debug', timestamp: pino.stdTimeFunctions.isoTime, formatters: { level: (level) => ({ level }) } },
    { write: (json) => (line = json) },
  );
  return ({ level, msg }) => {
    logger[level](msg);
    return line;
  };
}

function formatText({ level, time, msg }: LogRecord, style: Style): string {
  if (style === 'journal') return `${printable(msg)}\n`;
  if (style === 'plain') return `${time} ${LABEL[level]}${printable(msg)}\n`;
  // A stack trace stays readable, and the margin keeps its lines from passing for messages.
  return `${new Date(time).toTimeString().slice(0, 8)} ${LABEL[level]}${msg.replaceAll('\n', '\n       | ')}\n`;
}

/** The event loop has stopped by now, so this is the one place where the thread waits. */
function flushBeforeExit(buffers: readonly LineBuffer[]): void {
  const deadline = performance.now() + EXIT_WAIT_MS;
  while (buffers.map((buffer) => buffer.flush()).includes('stalled') && performance.now() < deadline) {
    Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, EXIT_POLL_MS);
  }
}
