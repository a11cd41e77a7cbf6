import { Version } from '../../../protocol/snmp/message.js';
import { USM_SECURITY_MODEL } from '../../../protocol/usm/message.js';
import { frameworkMib, mpdMib } from '../../../subagents/engine/framework-mib/index.js';
import { usmStatsMib, usmUserMib } from '../../../subagents/engine/usm-mib/index.js';
import type { Core } from '../../daemon/core.js';
import type { Part } from '../../daemon/feature.js';
import type { Config } from '../../daemon/settings/config.js';
import { isModuleOn } from '../../daemon/settings/modules.js';
import { usmModel } from '../../master/engine/usm/model.js';
import { V3Processor } from '../../master/engine/v3-processor.js';
import type { Peer } from '../../transport/peer.js';
import { MAX_DATAGRAM_BYTES } from '../../transport/udp-socket.js';
import { UserRows } from './user-rows.js';

export async function snmpv3Part(core: Core, { modules }: Config): Promise<Part> {
  const { localEngine, securityModels, responder, counters, log } = core;
  const onAuthenticationFailure = (peer: Peer): boolean => core.events.emit('authenticationFailure', peer);
  securityModels.set(USM_SECURITY_MODEL, usmModel(localEngine, log));
  core.processors.set(
    Version.v3,
    new V3Processor(localEngine, securityModels, responder, counters, onAuthenticationFailure),
  );
  await core.runModules(modules, {
    snmpEngine: frameworkMib(localEngine, MAX_DATAGRAM_BYTES),
    snmpMPDStats: mpdMib(counters),
    usmStats: usmStatsMib(counters),
  });
  const { users } = localEngine;
  if (isModuleOn(modules, 'usmUser')) await core.runInline(usmUserMib(new UserRows(users)), () => users.persist());
  return { prepare: ({ usm }) => localEngine.prepare(usm), stop: () => localEngine.close() };
}
