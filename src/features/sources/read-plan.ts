import { type Plan, planOf } from '../../../subagents/sources/plan.js';
import { formatDiagnostic } from '../../mib/load.js';
import { objectsOf, readSourceModule } from '../../mib/source-module.js';
import { UserError } from '../../util/errors.js';

const MAX_WARNINGS = 20;

/** An error in the MIB costs the objects that it touches. Throws a UserError if none is left. */
export function readPlan(file: string, warn: (message: string) => void, importsFolder?: string): Plan {
  const { module, errors } = readSourceModule(file, importsFolder);
  const warnings = errors.map(formatDiagnostic);
  const plan = planOf(objectsOf(module), (name, why) => warnings.push(`${file}: ${name} is not served: ${why}`));
  if (plan.groups.length === 0)
    throw new UserError(`${warnings[0] ?? `${file} has no objects`}; agentxd mib infer writes a MIB for a source`);
  for (const warning of warnings.slice(0, MAX_WARNINGS)) warn(warning);
  if (warnings.length > MAX_WARNINGS) warn(`${file} has ${warnings.length - MAX_WARNINGS} more such faults`);
  return plan;
}
