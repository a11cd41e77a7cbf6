import { expect, test } from 'vitest';
import { implementedDirectives } from '../../src/cli/configuration.js';
import type { KnownDirective } from '../../src/config/section.js';
import { SNMPD_DIRECTIVES } from '../../src/daemon/settings/known-directives.js';
import { groupBy } from '../../src/util/collections.js';

const HEAD = `# Directives

Every directive of Net-SNMP 5.9.3's agent, and what agentxd does with it.

- **yes**: it is implemented.
- **not needed**: it tunes something that agentxd does not have, and is passed over in silence.
- **warning**: the line is ignored, with a warning. There is none if it asks for what agentxd does anyway, or stands in
  \`snmp.conf\`, which the client tools share.
- **fatal**: to ignore the line would widen access, so the daemon does not start.

| topic | directives | support | instead |
| --- | --- | --- | --- |`;

const implemented = implementedDirectives();
const code = (names: string[]) => names.map((name) => `\`${name}\``).join(', ');

function support({ name, restricts, needless, advice = '' }: KnownDirective) {
  if (implemented.some((other) => other.toLowerCase() === name.toLowerCase())) return 'yes | ';
  if (needless?.source === '^') return 'not needed | ';
  if (!restricts) return `warning | ${advice}`;
  return `${restricts.source === '^' ? 'fatal' : 'fatal if it limits access'} | ${advice}`;
}

// `npx vitest run test/config/directives-page --update` writes the page anew.
test('docs/directives.md says what the source does', async () => {
  const rows = [...groupBy([...SNMPD_DIRECTIVES.values()], ({ topic }) => topic)].flatMap(([topic, directives]) =>
    [...groupBy(directives, support)].map(
      ([cells, alike]) => `| ${topic} | ${code(alike.map(({ name }) => name))} | ${cells} |`,
    ),
  );
  const own = implemented.filter((name) => !SNMPD_DIRECTIVES.has(name.toLowerCase()));
  const page = [HEAD, ...rows, '', `agentxd adds ${code(own.sort())}.`, ''].join('\n');
  await expect(page).toMatchFileSnapshot('../../docs/directives.md');
});
