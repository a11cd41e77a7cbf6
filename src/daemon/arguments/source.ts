import { parseSource, type Source } from '../../client/settings.js';
import { onlyWord, parseBoolean } from '../../config/arguments.js';
import type { Section } from '../../config/section.js';

/** Where our own messages leave from. Each feature that sends some reads these lines for itself. */
export function sourceSection(): Section<Source | undefined> {
  let source: Source | undefined;
  let usesPort = false;
  return {
    directives: {
      clientaddr: (line) => (source = parseSource(onlyWord(line, 'an address'))),
      clientaddrUsesPort: (line) => (usesPort = parseBoolean(onlyWord(line, 'yes or no'), line.name)),
    },
    finish: () => source && { ...source, port: usesPort ? source.port : 0 },
  };
}
