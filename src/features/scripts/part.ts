import type { RunLimits } from '../../../subagents/programs/run.js';
import { noScripts } from '../../../subagents/scripts/no-scripts.js';
import type { ScriptsSettings } from '../../../subagents/scripts/settings.js';
import type { Core } from '../../daemon/core.js';
import type { Part, StatusRow } from '../../daemon/feature.js';
import { isModuleOn } from '../../daemon/settings/modules.js';
import { BundledWorker } from '../../daemon/threads/bundled-worker.js';
import { resolveUser, type User } from '../../os/accounts.js';
import { obtain } from '../../util/collections.js';
import { errorMessage, UserError } from '../../util/errors.js';
import { formatOrigin } from '../../util/origin.js';
import type { Config } from './config.js';
import { scriptsInUse } from './directives.js';
import { EXTEND_ROOT, type ScriptLine } from './lines.js';

const MODULE = new URL('../../../subagents/scripts/index.js', import.meta.url);

/** extend, exec, pass and pass_persist. Their thread starts with the first configuration that has one. */
export async function scriptsPart(core: Core, { modules }: Config): Promise<Part<Config>> {
  const worker = new BundledWorker<ScriptsSettings>('scripts', MODULE, core);
  let isWanted = false;
  if (isModuleOn(modules, 'extend')) await core.runInline(noScripts(() => !isWanted));
  return {
    async prepare(config) {
      const settings = await settingsOf(config);
      return () => {
        isWanted ||= settings.extend.length + settings.pass.length > 0 || settings.extendWritable;
        if (isWanted) worker.configure(settings);
      };
    },
    started: () => worker.started,
    status: async () => ({ scripts: ((await worker.status()) as StatusRow[] | undefined) ?? [] }),
    stop: () => worker.stop(),
  };
}

async function settingsOf({ scripts, modules }: Config): Promise<ScriptsSettings> {
  const defaults = { timeoutMs: scripts.timeoutMs, maxOutputBytes: scripts.maxOutputBytes };
  const users = new Map<string, Promise<User>>();

  /** Without its origin, so that a line that has only moved is unchanged. */
  const resolve = async <Line extends ScriptLine>({
    origin,
    user,
    ...line
  }: Line): Promise<Omit<Line, 'origin' | 'user'> & RunLimits> => {
    try {
      const account = user === undefined ? undefined : await obtain(users, user, () => resolveUser(user));
      return { ...defaults, ...line, user: account };
    } catch (error) {
      throw new UserError(`${formatOrigin(origin)}: ${errorMessage(error)}`);
    }
  };

  const { extend, pass } = scriptsInUse(scripts, modules);
  const hasExtend = isModuleOn(modules, 'extend');
  return {
    extend: await Promise.all(extend.map(resolve)),
    pass: await Promise.all(pass.map(resolve)),
    extendRoots: hasExtend ? [...new Set([EXTEND_ROOT, ...scripts.extend.map(({ root }) => root)])] : [],
    extendWritable: hasExtend && scripts.extendWritable,
    concurrency: scripts.concurrency,
    defaults,
  };
}
