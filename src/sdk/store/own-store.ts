import { PluginFile } from '../../state/plugin-file.js';
import type { Store } from '../agent.js';
import { NO_STORE } from './no-store.js';
import { openStore } from './plugin-store.js';

/** The store of a plugin that writes its file itself. systemd separates several folders by colons. */
export function openOwnStore(name: string, folder = process.env.STATE_DIRECTORY?.split(':')[0]): Store {
  if (!folder) return NO_STORE;
  const file = new PluginFile(folder, name);
  return openStore({ path: file.path, content: file.readSync(), write: (content) => file.write(content) });
}
