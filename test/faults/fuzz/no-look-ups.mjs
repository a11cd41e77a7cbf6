// Module hooks. A mutated address is a host name and a mutated OID a MIB name: no server is asked, and no library read.
const STAND_INS = {
  'node:dns/promises': `export const lookup = () => Promise.reject(Object.assign(new Error('unknown'), { code: 'ENOTFOUND' }));
    export class Resolver {}`,
  'access-names.js': 'export const lookUpNames = async () => new Map();',
};

export function resolve(specifier, context, next) {
  const source = Object.entries(STAND_INS).find(([name]) => specifier.endsWith(name))?.[1];
  return next(source ? `data:text/javascript,${encodeURIComponent(source)}` : specifier, context);
}
