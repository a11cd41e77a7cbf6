/** The files that `mib gen` writes once, for the author to take over. */
import type { Mib } from '../../protocol/smi/mib.js';
import type { MibNode } from '../../protocol/smi/node.js';
import { identifierFor, literal, quote } from './code.js';
import { definitionsFile, exportsFor } from './generate-definitions.js';
import { sampleNotification, sampleRow, startingValue } from './sample-values.js';
import {
  defaultOf,
  isComplete,
  isReadable,
  notificationDefinition,
  scalarDefinition,
  tableDefinition,
  wholeColumns,
} from './sdk-definitions.js';

/** Names that the generated files use for themselves. */
const OWN_NAMES = 'after agent assert Date defineSubagent Given plugin test testSubagent Uint8Array value'.split(' ');
const BODY = '    ';

interface Imported {
  readonly node: MibNode;
  readonly exported: string;
  readonly local: string;
  /** Holds the value of a writable scalar. */
  readonly variable: string;
}

const isWritable = (node: MibNode): boolean => isReadable(node.access) && node.access !== 'read-only';
const hasValues = (node: MibNode): boolean =>
  (node.kind === 'table' ? wholeColumns(node) : [node]).some((each) => isReadable(each.access));

/** Whether a plugin has something to do for this node. */
export const isServable = (node: MibNode): boolean =>
  isComplete(node) &&
  (node.kind === 'notification' || ((node.kind === 'scalar' || node.kind === 'table') && hasValues(node)));

function importAll(mib: Mib, nodes: readonly MibNode[]): Imported[] {
  const modules = [...new Set(nodes.map((node) => node.module))];
  const exports = new Map(modules.flatMap((name) => [...exportsFor(mib.modules.get(name)!.nodes)]));
  const taken = new Set(OWN_NAMES);
  return nodes
    .map((node) => ({ node, exported: exports.get(node)!, local: identifierFor(node.name, taken) }))
    .map((each) => ({ ...each, variable: identifierFor(`current-${each.node.name}`, taken) }));
}

function importLines(imports: readonly Imported[]): string {
  const modules = [...new Set(imports.map(({ node }) => node.module))];
  const lines = modules.map((module) => {
    const names = imports
      .filter(({ node }) => node.module === module)
      .map(({ exported, local }) => (exported === local ? local : `${exported} as ${local}`));
    const from = `from ${quote(`./${definitionsFile(module)}.js`)};\n`;
    const line = `import { ${names.join(', ')} } ${from}`;
    return line.length <= 120 ? line : `import {\n${names.map((name) => `  ${name},\n`).join('')}} ${from}`;
  });
  return lines.join('');
}

const needsVariable = ({ node }: Imported): boolean =>
  node.kind === 'scalar' && isWritable(node) && scalarDefinition(node).type !== 'TestAndIncr';

function serveScalar(imported: Imported): string {
  const { node, local, variable } = imported;
  const sample = literal(startingValue(scalarDefinition(node), defaultOf(node)));
  if (!isWritable(node)) return `${BODY}agent.scalar(${local}, { get: () => ${sample} });`;
  if (!needsVariable(imported)) return `${BODY}agent.spinLock(${local});`;
  return `    let ${variable}: Given<typeof ${local}> = ${sample};
    agent.scalar(${local}, {
      get: () => ${variable},
      set: (value) => (${variable} = value),
    });`;
}

function serveTable({ node, local, variable }: Imported): string {
  const row = sampleRow(tableDefinition(node));
  if (wholeColumns(node).some(isWritable)) {
    return `    const ${variable} = agent.liveTable(${local}, { writable: true });
    ${variable}.put(${literal(row, BODY, variable.length + 7)});`;
  }
  return `    agent.table(${local}, {
      cacheMs: 1000,
      rows: () => ${literal([row], `${BODY}  `, 13)},
    });`;
}

function showNotification({ node, local }: Imported): string {
  const values = sampleNotification(notificationDefinition(node));
  const rest = Object.keys(values).length > 0 ? `, ${literal(values, '', local.length + 30)}` : '';
  return `await agent.notify(${local}${rest});`.replace(/^/gm, `${BODY}// `);
}

/** Statements of several lines get a blank line on each side. */
function spaced(statements: readonly string[]): string {
  const isBlock = (at: number): boolean => statements[at]!.includes('\n');
  return statements.map((text, at) => (at > 0 && (isBlock(at) || isBlock(at - 1)) ? `\n${text}` : text)).join('\n');
}

export function generatePlugin(mib: Mib, nodes: readonly MibNode[], name: string): string {
  const imports = importAll(mib, nodes);
  const served = imports.filter(({ node }) => node.kind !== 'notification');
  const notifications = imports.filter(({ node }) => node.kind === 'notification');
  const sections = [
    served.length > 0 &&
      `${BODY}// The values are samples: replace them with your own. Any of these functions may be async.\n` +
        spaced(served.map((each) => (each.node.kind === 'table' ? serveTable(each) : serveScalar(each)))),
    notifications.length > 0 && `${BODY}// When it happens:\n${notifications.map(showNotification).join('\n')}`,
  ];
  return `import { defineSubagent${imports.some(needsVariable) ? ', type Given' : ''} } from 'agentxd';
${importLines(served)}${importLines(notifications).replace(/^(?=.)/gm, '// ')}
export default defineSubagent({
  name: ${quote(name)},
  setup(agent) {
${sections.filter(Boolean).join('\n\n') || `${BODY}// The MIB defines no objects or notifications here.`}
  },
});
`;
}

function testObject({ node, local }: Imported): string {
  const check =
    node.kind === 'table'
      ? `assert.notDeepEqual(await agent.rows(${local}), []);`
      : `assert.notEqual(await agent.get(${local}), undefined);`;
  return `
test(${quote(`serves ${node.name}`)}, async () => {
  ${check}
});
`;
}

export function generateTest(mib: Mib, nodes: readonly MibNode[]): string {
  const imports = importAll(mib, nodes).filter(({ node }) => node.kind !== 'notification');
  return `import assert from 'node:assert/strict';
import { after, test } from 'node:test';
import { testSubagent } from 'agentxd/testing';
${importLines(imports)}import plugin from './index.js';

const agent = await testSubagent(plugin);
after(() => agent.stop());
${imports.map(testObject).join('')}
test('every value fits its definition', async () => {
  await agent.walk();
  assert.deepEqual(agent.problems, []);
});
`;
}
