// Preloaded into the daemon: prints each step of writing the state, and dies by SIGKILL in step number CRASH_AT.
import fs from 'node:fs';
import { syncBuiltinESMExports } from 'node:module';

let count = 0;

function step(name, halfDone) {
  fs.writeSync(2, `step: ${name}\n`);
  if (++count !== Number(process.env.CRASH_AT)) return;
  halfDone?.();
  process.kill(process.pid, 'SIGKILL');
}

const isState = (path) => String(path).startsWith(process.env.SNMP_PERSISTENT_DIR) && !path.endsWith('/lock');
const { open, rename } = fs.promises;

fs.promises.open = async (path, flags, mode) => {
  if (!isState(path)) return open(path, flags, mode);
  const what = flags === 'r' ? 'folder' : 'draft';
  step(`open ${what}`);
  const handle = await open(path, flags, mode);
  const { writeFile, sync } = handle;
  handle.writeFile = (text) => {
    step('write draft', () => fs.writeSync(handle.fd, text.slice(0, text.length / 2)));
    return writeFile.call(handle, text);
  };
  handle.sync = () => (step(`sync ${what}`), sync.call(handle));
  return handle;
};
fs.promises.rename = (from, to) => (isState(to) && step('rename'), rename(from, to));
syncBuiltinESMExports();
