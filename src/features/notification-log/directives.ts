import { onlyWord, parseBoolean } from '../../config/arguments.js';
import type { Directive, Section } from '../../config/section.js';

export function retainsLogsSection(): Section<boolean> {
  let retains = true;
  const take = (line: Directive): void => void (retains = !parseBoolean(onlyWord(line, 'yes or no'), line.name));
  return { directives: { dontRetainLogs: take, doNotRetainNotificationLogs: take }, finish: () => retains };
}
