import type { Directive, Section } from '../../config/section.js';

const NAMES = `dlmod perl perlInitFile smuxpeer smuxsocket
  sendmail_config sendmail_stats sendmail_queue sendmail_index sendmail_stats_t sendmail_queue_t`.split(/\s+/);

export function snmpdModulesSection(): Section<readonly Directive[]> {
  const lines: Directive[] = [];
  const overheard = Object.fromEntries(NAMES.map((name) => [name, (line: Directive) => lines.push({ ...line, name })]));
  return { directives: {}, overheard, finish: () => lines };
}
