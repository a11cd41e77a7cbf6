import { defineSubagent, SetError, type Subagent } from 'agentxd';
import { snmpEnableAuthenTraps } from '../../../mibs/snmpv2-mib.js';

export interface AuthenTrapsView {
  isOn(): boolean;
  /** What the configuration sets, a manager cannot. */
  isConfigured(): boolean;
  store(isOn: boolean): Promise<void>;
}

export function authenTrapsMib(view: AuthenTrapsView): Subagent {
  return defineSubagent({
    name: 'snmpEnableAuthenTraps',
    setup(agent) {
      agent.scalar(snmpEnableAuthenTraps, {
        get: () => (view.isOn() ? 'enabled' : 'disabled'),
        test() {
          if (view.isConfigured()) throw new SetError('notWritable');
        },
        set: (value) => view.store(value === 'enabled'),
      });
    },
  });
}
