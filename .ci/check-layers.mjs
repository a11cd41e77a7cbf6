// Fails on an import that goes up, sideways or round. The layers are those of the table in docs/architecture.md.
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { dirname, join, normalize } from 'node:path';

const root = process.argv[2] ?? join(import.meta.dirname, '..');
const read = (file) => readFileSync(join(root, file), 'utf8');

/** From the top. Folders in one row may not import each other, and `*` makes each subfolder such a one. */
const rows = [
  ...read('docs/architecture.md')
    .split('## Layers')[1]
    .split('\n## ')[0]
    .matchAll(/^\| (`[^|]*)\|/gm),
];
const layers = rows.flatMap(([, cell], height) =>
  [...cell.matchAll(/`([^`]+)`/g)].map(([, pattern]) => ({
    depth: height,
    pattern: new RegExp(`^${pattern.replace('*', '[^/]+')}`),
  })),
);

function layerOf(file) {
  const matches = layers.flatMap(
    ({ depth, pattern }) => pattern.exec(file)?.map((folder) => ({ depth, folder })) ?? [],
  );
  return matches.sort((a, b) => b.folder.length - a.folder.length)[0];
}

function importsOf(file) {
  const names = [...read(file).matchAll(/(?:^(?:import|export) [^;'`]*?from |^import |\bimport\()'([^']+)'/gm)];
  return names.flatMap(([, name]) => {
    if (name === 'agentxd') return 'src/sdk/index.ts';
    const target = normalize(join(dirname(file), name)).replace(/\.js$/, '.ts');
    return name.startsWith('.') && existsSync(join(root, target)) ? target : [];
  });
}

const files = ['src', 'protocol', 'subagents', 'mibs']
  .filter((top) => existsSync(join(root, top)))
  .flatMap((top) => readdirSync(join(root, top), { recursive: true }).map((name) => join(top, name)))
  .filter((file) => file.endsWith('.ts'));
const imports = new Map(files.map((file) => [file, importsOf(file)]));
const faults = [];

for (const [file, targets] of imports) {
  const from = layerOf(file);
  if (!from) faults.push(`${file} is in no layer; add its folder to the table`);
  for (const target of from ? targets : []) {
    const to = layerOf(target);
    if (to && to.folder !== from.folder && to.depth <= from.depth)
      faults.push(`${file} imports ${target}, but ${to.folder} is not below ${from.folder}`);
  }
}

const cleared = new Set();
function findCircles(file, path) {
  if (path.includes(file)) faults.push(`a circle: ${[...path.slice(path.indexOf(file)), file].join(' -> ')}`);
  else if (!cleared.has(file)) {
    for (const target of new Set(imports.get(file))) findCircles(target, [...path, file]);
    cleared.add(file);
  }
}
for (const file of files) findCircles(file, []);

for (const fault of new Set(faults)) console.error(fault);
process.exitCode = faults.length > 0 ? 1 : 0;
