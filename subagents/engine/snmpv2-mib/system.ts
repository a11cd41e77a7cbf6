import { hostname, machine, release, type, version } from 'node:os';
import { type Agent, SetError } from 'agentxd';
import * as mib from '../../../mibs/snmpv2-mib.js';

/** Net-SNMP's ID for Linux, by which pollers choose what to read. */
export const LINUX_AGENT = '.1.3.6.1.4.1.8072.3.2.10';

export type WritableText = 'sysContact' | 'sysName' | 'sysLocation';

export interface SystemView {
  /** What the configuration says now. */
  configured(): Partial<Record<WritableText | 'sysDescr', string | Uint8Array>> & {
    readonly sysObjectID?: string;
    readonly sysServices?: number;
  };
  /** What a manager has set. */
  stored(name: WritableText): string | undefined;
  /** What one had set under snmpd, if that is not UTF-8. */
  inherited?(name: WritableText): Uint8Array | undefined;
  /** Resolves once the value is safe. Undefined forgets it. */
  store(name: WritableText, value: string | undefined): Promise<void>;
}

/** The scalars of the system group (RFC 3418). */
export function serveSystem(agent: Agent, system: SystemView): void {
  const description = [type(), hostname(), release(), version(), machine()].join(' ').slice(0, 255);
  agent.scalar(mib.sysDescr, { get: () => system.configured().sysDescr ?? description });
  agent.scalar(mib.sysObjectID, { get: () => system.configured().sysObjectID ?? LINUX_AGENT });
  agent.scalar(mib.sysUpTime, { get: agent.uptime });
  // As under snmpd, a number past the MIB's range is served too.
  agent.scalar({ ...mib.sysServices, ranges: undefined }, { get: () => system.configured().sysServices });

  const serveText = (name: WritableText, fallback: () => string): void => {
    let storedBefore: string | undefined;
    agent.scalar(mib[name], {
      get: () => system.configured()[name] ?? system.stored(name) ?? system.inherited?.(name) ?? fallback(),
      test() {
        // As under snmpd, a value in the configuration is final.
        if (system.configured()[name] !== undefined) throw new SetError('notWritable');
        storedBefore = system.stored(name);
      },
      set: (value) => system.store(name, value),
      undo: () => system.store(name, storedBefore),
    });
  };
  // The defaults are those of Debian's snmpd.
  serveText('sysContact', () => 'root');
  serveText('sysName', hostname);
  serveText('sysLocation', () => 'Unknown');
}
