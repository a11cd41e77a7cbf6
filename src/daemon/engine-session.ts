import { Version } from '../../protocol/snmp/message.js';
import type { UsmUser } from '../../protocol/usm/message.js';
import { Session } from '../client/session.js';
import type { SessionSettings } from '../client/settings.js';
import type { Counters } from '../master/engine/counters.js';
import type { LocalEngine } from '../master/engine/usm/local-engine.js';
import { usesTls } from '../transport/address.js';
import type { OutgoingTls } from './tls/outgoing.js';

let outgoing: Promise<OutgoingTls> | undefined;

const openInThread: OutgoingTls['open'] = async (...call) =>
  (await (outgoing ??= import('./tls/outgoing.js').then((loaded) => new loaded.OutgoingTls()))).open(...call);

/** A session of the daemon's own. Its messages are counted, and a user without secrets has those of usmUserTable. */
export function engineSession(settings: SessionSettings, localEngine: LocalEngine, counters: Counters): Session {
  const { security } = settings;
  const name = security.version === Version.v3 ? Buffer.from(security.userName).toString() : '';
  return new Session(settings, {
    localEngine,
    findUser: (engineId): UsmUser | undefined => localEngine.users.findActive({ engineId, name })?.security,
    openChannel: usesTls(settings.address) ? openInThread : undefined,
    countTls: (counter) => counters[counter]++,
    trace: (direction) => counters[direction === 'sent' ? 'snmpOutPkts' : 'snmpInPkts']++,
  });
}
