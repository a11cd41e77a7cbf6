import type { Invocation } from '../manager/commands/command.js';
import type { Finding } from './findings.js';

const TITLES: Readonly<Record<Finding['verdict'], string>> = {
  lost: 'Lost',
  changed: 'Changed',
  subagent: 'From subagents, which connect to agentxd once snmpd has stopped',
  internal: "Different, but only about the agent's own workings",
};

export interface Tally {
  readonly before: number;
  readonly after: number;
  readonly mayHideSubagents: boolean;
}

export function printReport({ agent, results }: Invocation, findings: readonly Finding[], tally: Tally): void {
  if (results.isJson) for (const finding of findings) results.element(finding);
  else for (const line of sections(findings)) results.remark(line);

  const count = (wanted: Finding['verdict']): number =>
    findings.reduce((sum, { verdict, values }) => sum + (verdict === wanted ? values : 0), 0);
  results.remark(`\n${agent} serves ${tally.before} values, and agentxd ${tally.after}.`);
  results.remark(`${count('lost') || 'None'} would be lost, and ${count('changed') || 'none'} would change.`);
  if (count('lost') === 0) return;
  if (tally.mayHideSubagents)
    results.remark('Some may come from subagents. snmpd tells that only to a manager that may read nsModuleTable.');
  results.remark('To compare only what your pollers read, name those subtrees after the agent.');
}

function sections(findings: readonly Finding[]): string[] {
  return Object.entries(TITLES).flatMap(([wanted, title]) => {
    const rows = findings.filter(({ verdict }) => verdict === wanted);
    const lines = rows.flatMap(({ name, details }) =>
      details.length === 1 ? `  ${name}: ${details[0]}` : [`  ${name}:`, ...details.map((detail) => `    ${detail}`)],
    );
    return rows.length > 0 ? ['', title, ...lines] : [];
  });
}
