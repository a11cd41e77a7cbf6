// Fits the code to runtime/load.js. No rewrite moves a line, so the source maps hold.
import { existsSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { parseAst } from 'rolldown/parseAst';

/** Default and namespace imports list the module's exports at once, so they cannot wait. */
const NAMED_IMPORT = /^(?:let|const) ([\w$]+) = require\(("(?:node:|\.\/)[^"]+")\);$(?!\n[\w$]+ = [\w$.]*__toESM)/gm;
/** commander's, which it uses only for commands that are programs of their own. */
const CHILD_PROCESS = /^\t+const (childProcess) = require\(("node:child_process")\);$/gm;
const LATER = 'let $1 = requireLater($2, (loaded) => ($1 = loaded));';
const EXPORT_GETTER =
  /^Object\.defineProperty\(exports, ['"]([\w$]+)['"], \{\s*enumerable: true,\s*get: function ?\(\) \{\s*return ([\w$]+);\s*\}\s*\}\);/gm;

/** Replaces each outermost node for which `replace` gives [text, end]. */
function rewrite(code, lang, replace) {
  const edits = [];
  const visit = (node) => {
    const edit = node.type && replace(node);
    if (edit) edits.push([node.start, ...edit]);
    else for (const child of Object.values(node)) if (child instanceof Object) visit(child);
  };
  visit(parseAst(code, { lang }));
  return edits
    .sort(([a], [b]) => b - a)
    .reduce((rest, [start, text, end]) => {
      const lineBreaks = rest.slice(start, end).replace(/[^\n]/g, '');
      return rest.slice(0, start) + text + lineBreaks + rest.slice(end);
    }, code);
}

/**
 * `new URL('x.js', import.meta.url)` names the entry of a thread or a process, if there is an x.ts. Any other
 * `import.meta.url` keeps the value that it has in tsc's output.
 */
export function fitSource(source, file, builtPath, addEntry) {
  const isOwnUrl = (node) => node?.object?.type === 'MetaProperty' && node.property.name === 'url';
  return rewrite(source, 'ts', (node) => {
    if (isOwnUrl(node)) return [`(__dist + '${builtPath(file)}')`, node.end];
    if (node.type !== 'NewExpression' || node.callee.name !== 'URL' || !isOwnUrl(node.arguments[1])) return undefined;
    const [, path] = /^(.+)\.js$/.exec(node.arguments[0].value) ?? [];
    const entry = path && join(dirname(file), `${path}.ts`);
    if (!entry || !existsSync(entry)) return undefined;
    addEntry(entry);
    return [`new URL('bundle/${builtPath(entry)}', __dist)`, node.end];
  });
}

export function fitChunk(chunk) {
  const mayChange = (name) => chunk.match(/^let [\w$]+/gm)?.includes(`let ${name}`);
  const code = chunk
    .replace(NAMED_IMPORT, LATER)
    .replace(CHILD_PROCESS, LATER)
    // Cold code would pay for a call of the getter at each use. These are a chunk's last lines.
    .replace(EXPORT_GETTER, (getter, name, value) => (mayChange(value) ? getter : `exports.${name} = ${value};`));
  if (!/\bimport\(/.test(code)) return code;
  // A script from a code cache cannot import by itself.
  return rewrite(code, 'js', (node) => node.type === 'ImportExpression' && ['$mport', node.start + 'import'.length]);
}
