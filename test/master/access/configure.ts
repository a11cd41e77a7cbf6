import { parseOid } from '../../../protocol/oid.js';
import { resolvedAccessSection } from '../../../src/features/access/directives/section.js';
import { AccessControl } from '../../../src/master/access/access-control.js';
import type { Principal, Use } from '../../../src/master/access/rules.js';
import { UserError } from '../../../src/util/errors.js';
import type { Origin } from '../../../src/util/origin.js';

/** Access control as these lines set it up. Problems read "LINE: message". */
export async function configure(...lines: string[]) {
  const errors: string[] = [];
  const warnings: string[] = [];
  const report = {
    error: ({ line }: Origin, message: string) => errors.push(`${line}: ${message}`),
    fatal() {},
    warn: ({ line }: Origin, message: string) => warnings.push(`${line}: ${message}`),
  };
  const section = resolvedAccessSection(report);
  lines.forEach((text, i) => {
    const [, name, rest] = /^(\S+) *(.*)$/s.exec(text)!;
    const origin = { file: 'a.conf', line: i + 1 };
    try {
      section.directives[name!]!({ origin, name: name!, rest: rest! });
    } catch (error) {
      if (!(error instanceof UserError)) throw error;
      report.error(origin, error.message);
    }
  });
  const config = await section.finish();
  const access = new AccessControl();
  access.configure(config);

  const resolve = (community: string, address = '127.0.0.1') =>
    access.resolveCommunity(Buffer.from(community), { transport: address.startsWith('/') ? 'unix' : 'udp', address });

  /** 'rw', 'r', 'w' or '', or why the principal has no access at all. */
  function rights(principal: Principal, context: string, oid: string) {
    const may = (use: Use) => {
      const view = access.viewFor(principal, context, use);
      return typeof view === 'string' ? view : view.includes(parseOid(oid));
    };
    const read = may('read');
    if (read === 'noGroupName' || read === 'noAccessEntry') return read;
    return (read === true ? 'r' : '') + (may('write') === true ? 'w' : '');
  }

  return {
    access,
    config,
    errors,
    warnings,
    resolve,
    user: (securityName: string, securityLevel: 1 | 2 | 3, { oid = SYS_NAME, context = '' } = {}) =>
      rights({ securityModel: 3, securityName, securityLevel }, context, oid),
    community(community: string, { oid = SYS_NAME, from = '127.0.0.1', securityModel = 2 as 1 | 2 } = {}) {
      const found = resolve(community, from);
      return found
        ? rights({ securityModel, securityName: found.securityName, securityLevel: 1 }, found.context, oid)
        : 'unknown';
    },
  };
}

export const SYS_NAME = '.1.3.6.1.2.1.1.5.0';
export const IF_NUMBER = '.1.3.6.1.2.1.2.1.0';
