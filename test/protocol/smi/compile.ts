import { Mib } from '../../../protocol/smi/mib.js';
import { parseModules } from '../../../protocol/smi/parser.js';
import { resolveModules } from '../../../protocol/smi/compilation.js';
import { builtIn } from '../../../src/mib/bundle.js';

/** Compiles a text against the built-in modules. Each message reads `LINE:COLUMN severity: text`. */
export function compile(text, check?) {
  const parsed = parseModules(text, 'test.txt');
  const { modules, diagnostics } = resolveModules(parsed.modules, builtIn, {
    check: (scope, nodeOf) => scope.source.file && check?.(scope, nodeOf),
  });
  const mib = new Mib(modules);
  const messages = [...parsed.diagnostics, ...diagnostics].map(
    ({ at, severity, message }) => `${at?.line}:${at?.column} ${severity}: ${message}`,
  );
  return { mib, messages, oid: (name) => mib.find(name)?.oid.join('.') };
}

/** The body starts on line 2, and can use `top`, which is .1.3.6.1.4.1.99. */
export const inModule = (body) =>
  `T-MIB DEFINITIONS ::= BEGIN IMPORTS enterprises, Integer32, Counter64, IpAddress FROM SNMPv2-SMI; top OBJECT IDENTIFIER ::= { enterprises 99 }\n${body}\nEND\n`;

export const object = (name, syntax, place = 'top 1', more = '', access = 'read-write') =>
  `${name} OBJECT-TYPE SYNTAX ${syntax} MAX-ACCESS ${access} STATUS current ${more} ::= { ${place} }\n`;

/** `${name}Table` and `${name}Entry`. */
export const table = (name, arc, index) =>
  object(`${name}Table`, 'SEQUENCE OF Entry', `top ${arc}`, '', 'not-accessible') +
  object(`${name}Entry`, 'Entry', `${name}Table 1`, index, 'not-accessible');
