import type { Trigger } from '../../../subagents/engine/event-mib/entries.js';
import type { Report } from '../../config/section.js';
import type { Summary } from '../../daemon/feature.js';
import type { Authored } from '../../daemon/queries/authored-rows.js';
import { isNumber, Obstacles } from '../../daemon/queries/obstacles.js';
import { formatPlace } from '../../util/origin.js';
import type { Config } from './config.js';
import type { Entries } from './configured.js';

export function checkMonitors(config: Config, { triggers, events }: Entries, report: Report): Summary {
  const obstacles = new Obstacles(config);
  for (const trigger of triggers) {
    const { authors, mteTriggerValueID: oid, mteTriggerValueIDWildcard: isWildcard } = trigger;
    const sets = events.filter(
      ({ mteEventActions, mteEventName }) =>
        mteEventActions.includes('set') && eventsOf(trigger).includes(mteEventName),
    );
    const problems = [
      obstacles.find({ authors, oid, isWildcard, use: 'read' }) ?? typeProblem(trigger, obstacles),
      ...sets.map(({ mteEventSetObject, mteEventSetObjectWildcard }) =>
        obstacles.find({
          authors,
          oid: mteEventSetObject,
          isWildcard: isWildcard && mteEventSetObjectWildcard,
          use: 'write',
        }),
      ),
    ];
    for (const problem of problems)
      if (problem) report.warn(trigger.origin!, `the monitor "${trigger.mteTriggerName}" ${problem}`);
  }
  const toRow = (trigger: Authored<Trigger>): string[] => [
    formatPlace(trigger.origin),
    trigger.mteTriggerName,
    obstacles.nameOf(trigger.mteTriggerValueID),
    `every ${trigger.mteTriggerFrequency} s`,
  ];
  return { Monitors: triggers.map(toRow) };
}

function eventsOf(trigger: Trigger): string[] {
  return [trigger.mteTriggerExistenceEvent, trigger.mteTriggerBooleanEvent, trigger.mteTriggerThresholdRisingEvent];
}

function typeProblem({ mteTriggerTest, mteTriggerValueID }: Trigger, obstacles: Obstacles): string | undefined {
  const node = obstacles.objectAt(mteTriggerValueID);
  if (!node || isNumber(node) || mteTriggerTest.every((test) => test === 'existence')) return undefined;
  return `can never compare ${node.name}: it is not a whole number; choose another object, or write != before it`;
}
