import { UserError } from '../../util/errors.js';
import type { Daemon } from '../daemon.js';
import type { Reloader, ReloadOutcome } from '../reloader.js';
import { explainOid, type OidQuestion, type OidReport } from './explain.js';
import type { ControlRequest } from './socket.js';
import { collectStatus, type StatusReport } from './status.js';

export interface ControlCommands {
  status(): Promise<StatusReport>;
  explain(question: OidQuestion): Promise<OidReport>;
  reload(): Promise<ReloadOutcome>;
}

export function runCommand(
  { command, argument }: ControlRequest,
  daemon: Daemon,
  reloader: Reloader,
): Promise<unknown> {
  const commands: ControlCommands = {
    status: () => collectStatus(daemon, reloader.status),
    explain: (question) => explainOid(daemon.core, question),
    reload: () => reloader.reload(),
  };
  if (!Object.hasOwn(commands, command)) throw new UserError('the running daemon is of another version; restart it');
  return commands[command as keyof ControlCommands](argument as never);
}
