import { lookup } from 'node:dns/promises';
import type { Report } from '../../../config/section.js';
import { everywhere, type HostSource, networkOf } from '../../../daemon/arguments/access-source.js';
import { familyOf } from '../../../master/access/network.js';
import type { CommunityRule, Source, UnresolvedSources, VacmRules } from '../../../master/access/rules.js';
import { Vacm } from '../../../master/access/vacm.js';
import { widerSuccessors } from '../../../master/access/widening.js';
import { groupBy } from '../../../util/collections.js';
import { finishWithin } from '../../../util/deadline.js';
import { errorCode, errorMessage, UserError } from '../../../util/errors.js';
import { formatOrigin, type Origin } from '../../../util/origin.js';
import type { CommunityDraft } from './draft.js';

/** A resolver that does not answer must not keep the daemon from starting. */
const PATIENCE_MS = 5000;

type HostDraft = CommunityDraft & { readonly sources: HostSource };

/** A host that has not been looked up may be any sender. */
export function atItsWidest({ sources, ...rule }: CommunityDraft): CommunityRule {
  return { ...rule, sources: 'host' in sources ? everywhere(sources.families) : sources };
}

/** The community lines, some of which name hosts. One whose host has no address yet admits nobody. */
export class HostSources implements UnresolvedSources {
  private readonly found = new Map<CommunityDraft, readonly Source[]>();
  private readonly failures = new Map<CommunityDraft, string>();
  private waiting: HostDraft[];

  constructor(
    private readonly drafts: readonly CommunityDraft[],
    private readonly vacm: VacmRules,
  ) {
    this.waiting = drafts.filter((draft): draft is HostDraft => 'host' in draft.sources);
  }

  get origins(): Origin[] {
    return this.waiting.map(({ origin }) => origin);
  }

  /** The first try. */
  async resolve(report: Report): Promise<CommunityRule[]> {
    for (const [host, drafts] of this.hosts()) {
      const isAnswered = await finishWithin(PATIENCE_MS, this.lookUp(host, drafts)).then(
        () => true,
        () => false,
      );
      if (!isAnswered) break;
    }
    for (const draft of this.waiting) {
      const failure = this.failures.get(draft) ?? unresolved('the resolver is slow to answer');
      report.error(draft.origin, failure, () => this.found.has(draft));
    }
    return this.rules((held, { origin }) =>
      report.warn(
        held.origin,
        `this line admits nobody until the host at ${formatOrigin(origin)} resolves, as it could give that host more; ` +
          "write the host's address there",
      ),
    );
  }

  async *retry(): AsyncGenerator<CommunityRule[], void> {
    for (const [host, drafts] of this.hosts()) {
      await this.lookUp(host, drafts);
      if (drafts.some((draft) => this.found.has(draft))) yield this.rules();
    }
  }

  /** They are asked one at a time, as a lookup holds one of the few pool threads that file access needs too. */
  private hosts(): [string, HostDraft[]][] {
    const needsNetwork = ([host]: [string, unknown]): number => Number(!/localhost/i.test(host));
    return [...groupBy(this.waiting, ({ sources }) => sources.host)].sort((a, b) => needsNetwork(a) - needsNetwork(b));
  }

  private async lookUp(host: string, drafts: readonly HostDraft[]): Promise<void> {
    const addresses = addressesOf(host);
    for (const draft of drafts) {
      try {
        this.found.set(draft, networksOf(draft.sources, await addresses));
      } catch (error) {
        this.failures.set(draft, errorMessage(error));
      }
    }
    this.waiting = this.waiting.filter((draft) => !this.found.has(draft));
  }

  /** A later line that could give a missing host more than its own does refuses its senders for now. */
  private rules(onHeld?: (held: CommunityRule, missing: CommunityRule) => void): CommunityRule[] {
    const rules = this.drafts.map((draft) =>
      atItsWidest({ ...draft, sources: this.found.get(draft) ?? draft.sources }),
    );
    if (this.waiting.length === 0) return rules;
    const origins = new Set(this.origins);
    const isMissing = ({ origin }: CommunityRule): boolean => origins.has(origin);
    const held = new Set<CommunityRule>();
    for (const [missing, wider] of widerSuccessors(rules, isMissing, new Vacm(this.vacm))) {
      for (const rule of wider.filter((each) => !held.has(each))) {
        held.add(rule);
        onHeld?.(rule, missing);
      }
    }
    return rules.map((rule) =>
      isMissing(rule) ? { ...rule, sources: [] } : held.has(rule) ? { ...rule, denies: true } : rule,
    );
  }
}

function unresolved(cause: string | undefined): string {
  return `the host name in SOURCE does not resolve (${cause}), and the daemon keeps trying it; correct it, or write its address`;
}

async function addressesOf(host: string): Promise<string[]> {
  try {
    return (await lookup(host, { all: true })).map(({ address }) => address);
  } catch (error) {
    throw new UserError(unresolved(errorCode(error)));
  }
}

function networksOf({ families, mask }: HostSource, addresses: readonly string[]): Source[] {
  const usable = addresses.filter((address) => families.includes(familyOf(address)!));
  if (usable.length > 0) return usable.map((address) => networkOf(address, mask));
  throw new UserError(
    `the host in SOURCE has no ${families[0] === 'ipv4' ? 'IPv4' : 'IPv6'} address; correct it, or remove the line`,
  );
}
