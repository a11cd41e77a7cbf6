import { defineSubagent, SetError, type Subagent } from 'agentxd';
import * as mib from '../../../mibs/ucd-snmp-mib.js';
import { YIELDING } from '../yielding.js';

export interface Program {
  readonly version: string;
  readonly log: { isDebugging: boolean };
  reload(): void;
}

export function versionGroup({ version, log, reload }: Program): Subagent {
  return defineSubagent({
    name: 'UCD-SNMP-MIB version',
    setup(agent) {
      agent.scalar(mib.versionIndex, { ...YIELDING, get: () => 1 });
      agent.scalar(mib.versionTag, { ...YIELDING, get: () => version });
      agent.scalar(mib.versionCDate, { ...YIELDING, get: () => ctime(new Date()) });
      agent.scalar(mib.versionIdent, { ...YIELDING, get: () => `agentxd ${version}` });
      // There is no RCS keyword and no configure script.
      for (const object of [mib.versionDate, mib.versionConfigureOptions])
        agent.scalar(object, { ...YIELDING, get: () => '' });

      const button = { ...YIELDING, get: () => 0 };
      agent.scalar(mib.versionUpdateConfig, { ...button, done: (value) => value === 1 && reload() });
      // What they ask for always holds: `pass` and `exec` have no such cache, and a change is stored as it is made.
      for (const object of [mib.versionClearCache, mib.versionSavePersistentData])
        agent.scalar(object, { ...button, done() {} });
      agent.scalar(mib.versionRestartAgent, {
        ...button,
        test(value) {
          if (value === 1) throw new SetError('wrongValue');
        },
        done() {},
      });
      agent.scalar(mib.versionDoDebugging, {
        ...YIELDING,
        get: () => Number(log.isDebugging),
        set: (value) => (log.isDebugging = value !== 0),
      });
    },
  });
}

export function errorGroup(trouble: () => string | undefined): Subagent {
  return defineSubagent({
    name: 'UCD-SNMP-MIB snmperrs',
    setup(agent) {
      agent.scalar(mib.snmperrIndex, { ...YIELDING, get: () => 0 });
      agent.scalar(mib.snmperrNames, { ...YIELDING, get: () => 'snmp' });
      agent.scalar(mib.snmperrErrorFlag, { ...YIELDING, get: () => (trouble() ? 'error' : 'noError') });
      agent.scalar(mib.snmperrErrMessage, { ...YIELDING, get: () => trouble() ?? '' });
    },
  });
}

/** Local time, as in "Mon Jan  4 09:05:00 2027". */
function ctime(date: Date): string {
  const [weekday, month, , year, time] = date.toString().split(' ');
  return `${weekday} ${month} ${String(date.getDate()).padStart(2)} ${time} ${year}`;
}
