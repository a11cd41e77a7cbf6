import { debugGroup, type LogDestination, loggingTable } from '../../../subagents/engine/agent-mib/logging.js';
import type { Core } from '../../daemon/core.js';
import type { Subagent } from '../../sdk/agent.js';

const PRIORITY_DEBUG = 7;

export function debugging({ controls }: Core): Subagent {
  const otherwise = controls.trace === 'messages' ? undefined : controls.trace;
  return debugGroup({
    log: controls.log,
    isTracing: () => controls.trace === 'messages',
    setTracing: (isOn) => void (controls.trace = isOn ? 'messages' : otherwise),
  });
}

export function logging({ controls: { log } }: Core): Subagent {
  const destinations = log.targets.flatMap((target): LogDestination[] => {
    const { from = 0, to = PRIORITY_DEBUG } = target.priorities ?? {};
    const token = target.kind === 'file' ? target.path : target.kind;
    return target.kind === 'none' ? [] : [{ type: target.kind, token, from, to }];
  });
  return loggingTable(destinations);
}
