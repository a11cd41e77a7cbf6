import { checkProgram } from '../../../subagents/programs/program-check.js';
import { describePlace } from '../../../subagents/sources/settings.js';
import { fileFault } from '../../config/file-fault.js';
import type { Report } from '../../config/section.js';
import type { Summary } from '../../daemon/feature.js';
import { errorMessage } from '../../util/errors.js';
import { formatOrigin } from '../../util/origin.js';
import type { SourceLine } from './directives.js';
import { readPlan } from './read-plan.js';

/** Compiles each MIB, and fetches nothing. */
export async function checkSources(sources: readonly SourceLine[], report: Report): Promise<Summary> {
  const owners = new Map<string, string>();
  for (const { name, origin, mibFile, place } of sources) {
    try {
      const oids = readPlan(mibFile, (message) => report.warn(origin, message)).groups.map(
        (each) => each.definition.oid,
      );
      const shared = oids.find((oid) => owners.has(oid));
      if (shared) report.error(origin, `source ${owners.get(shared)} serves ${shared} too; give each MIB its own OID`);
      for (const oid of oids) owners.set(oid, name);
    } catch (error) {
      report.error(origin, errorMessage(error));
    }
    try {
      if ('command' in place) checkProgram(place.command[0]);
    } catch (error) {
      report.warn(origin, errorMessage(error));
    }
    for (const file of 'url' in place ? [place.headersFile, place.caFile] : 'file' in place ? [place.file] : []) {
      const fault = file && (await fileFault(file));
      if (fault) report.warn(origin, fault);
    }
  }
  return {
    Sources: sources.map(({ origin, name, mibFile, place }) => [
      formatOrigin(origin),
      name,
      mibFile,
      describePlace(place),
    ]),
  };
}
