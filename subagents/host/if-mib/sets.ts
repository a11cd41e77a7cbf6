import { type RowChange, SetError, type SetHandlers } from 'agentxd';
import type { ifTable, ifXTable } from '../../../mibs/if-mib.js';
import type { Host } from '../host.js';
import { findProgram, outputOf } from '../network/ip-command.js';
import { linkFacts } from '../network/link-facts.js';
import { type Link, servedLinks } from '../network/links.js';
import { hasNetAdmin, NEEDS_NET_ADMIN, refusal } from '../network/privilege.js';
import { fromHostText, toHostText } from '../system/common.js';
import { type Choice, choicesOf } from './choices.js';

export function ifTableSets(host: Host): SetHandlers<RowChange<typeof ifTable>> {
  const replaced = new WeakMap<object, string | undefined>();
  const switchLink = (link: Link, status: string | number | undefined): Promise<unknown> =>
    outputOf(findProgram(host, 'ip')!, ['link', 'set', 'dev', fromHostText(link.name), String(status)]).finally(() =>
      forgetLinks(host),
    );
  return {
    test({ values }) {
      if (values.ifAdminStatus === 'testing') throw new SetError('wrongValue');
      if (!hasNetAdmin(host)) throw refusal(host, 'ifAdminStatus', NEEDS_NET_ADMIN);
      if (!findProgram(host, 'ip')) throw refusal(host, 'ifAdminStatus', 'the ip command is missing; install iproute2');
    },
    async set(change) {
      const link = await presentLink(host, change.index.ifIndex);
      replaced.set(change, link.adminStatus());
      await switchLink(link, change.values.ifAdminStatus);
    },
    undo: async (change) => switchLink(await presentLink(host, change.index.ifIndex), replaced.get(change)),
  };
}

export function ifXTableSets(host: Host): SetHandlers<RowChange<typeof ifXTable>> {
  const choices = host.shared(choicesOf);
  const served = host.shared(servedLinks);
  const replaced = new WeakMap<object, readonly [name: string, choice: Choice | undefined]>();
  return {
    test({ values }) {
      if (values.ifPromiscuousMode !== undefined) throw new SetError('notWritable', { column: 'ifPromiscuousMode' });
      if (values.ifLinkUpDownTrapEnable === 'enabled' && !host.settings.network.linkNotifications) {
        host.warnOnce('a Set of ifLinkUpDownTrapEnable to enabled is refused: it needs "linkUpDownNotifications yes"');
        throw new SetError('inconsistentValue', { column: 'ifLinkUpDownTrapEnable' });
      }
    },
    async set(change) {
      const { ifAlias, ifLinkUpDownTrapEnable } = change.values;
      const link = await presentLink(host, change.index.ifIndex);
      const before = choices.of(link.name);
      let { aliasHex, isSilent } = before ?? {};
      // Setting the kernel's own alias goes back to following the kernel.
      if (ifAlias !== undefined)
        aliasHex = toHostText(ifAlias) === link.text('ifalias') ? undefined : Buffer.from(ifAlias).toString('hex');
      if (ifLinkUpDownTrapEnable !== undefined) isSilent = ifLinkUpDownTrapEnable === 'disabled';
      replaced.set(change, [link.name, before]);
      await choices.replace(link.name, { aliasHex, isSilent }, await served());
    },
    undo: async (change) => choices.replace(...replaced.get(change)!, await served()),
  };
}

function forgetLinks(host: Host): void {
  host.shared(linkFacts).forget();
  host.shared(servedLinks).forget();
}

/** From a new reading, since a name may have passed to another interface. */
async function presentLink(host: Host, ifIndex: number): Promise<Link> {
  forgetLinks(host);
  const link = (await host.shared(servedLinks)()).find(({ index }) => index === ifIndex);
  if (!link) throw new SetError('inconsistentName');
  return link;
}
