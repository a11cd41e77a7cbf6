import type { Origin } from '../util/origin.js';
import type { Directive, KnownDirective, Report } from './section.js';

/** The kind of file that a line counts as part of: snmpd.conf, snmp.conf or agentx.conf. */
export type Context = 'snmpd' | 'snmp' | 'agentx';

const CONTEXTS: Readonly<Record<string, Context>> = {
  snmpd: 'snmpd',
  agentxd: 'snmpd',
  snmp: 'snmp',
  agentx: 'agentx',
};

const UNKNOWN_PREFIX = 'unknown section; write [snmpd], [snmp] or [agentx]';

export interface Line extends Directive {
  readonly context: Context;
  /** Why the line cannot be taken. */
  readonly fault?: string;
}

/** The directives of one file, without its comments and [section] headers. */
export function* parseLines(
  text: string,
  file: string,
  initial: Context,
  report: Report,
  ownName?: string,
): Generator<Line, void> {
  let section = initial;
  for (const [index, line] of text.split('\n').entries()) {
    const origin = { file, line: index + 1 };
    const [, prefix, unclosed, body] = /^(?:\[([^\]]*)\]\s*|(\[(?:\s*snmpd?\b|\s*agentxd?\b)?\s*))?(.*)$/is.exec(
      line.trim(),
    )!;
    const directive = splitDirective(body!, origin);
    const context = prefix === undefined ? section : contextNamed(prefix, ownName);
    if (unclosed !== undefined || context === undefined) {
      const fault = unclosed ? 'a [ is never closed; add the ]' : UNKNOWN_PREFIX;
      if (!directive) report.error(origin, fault);
      else if (/^snmptrapd$/i.test(prefix ?? '')) report.warn(origin, 'this line is for snmptrapd, and is ignored');
      else yield { ...directive, context: section, fault };
    } else if (directive) yield { ...directive, context };
    else section = context;
  }
}

/** snmpd ignores one of its own directives under [snmp], so to obey it there could grant access that it never did. */
export function isInPlace({ context }: Line, known: KnownDirective | undefined): boolean {
  return context === 'snmpd' || known === undefined || known.context === context;
}

function splitDirective(text: string, origin: Origin): Directive | undefined {
  if (text === '' || text.startsWith('#')) return undefined;
  const name = text.split(/\s/, 1)[0]!;
  return { origin, name, rest: text.slice(name.length).trim() };
}

function contextNamed(prefix: string, ownName: string | undefined): Context | undefined {
  const name = prefix.trim().toLowerCase();
  if (name === ownName?.toLowerCase()) return 'snmpd';
  return Object.hasOwn(CONTEXTS, name) ? CONTEXTS[name] : undefined;
}
