import type { Agent } from 'agentxd';
import type { Host } from '../host.js';
import { serveDevices } from './devices.js';
import { serveInstalledSoftware } from './installed.js';
import { serveRunningSoftware, serveSoftwarePerformance } from './running.js';
import { serveFileSystems, serveStorage } from './storage.js';
import { serveSystem } from './system.js';

/** RFC 2790 */
export default function hostResourcesMib(agent: Agent, host: Host): void {
  if (host.isOn('hr_system')) serveSystem(agent, host);
  if (host.isOn('hrh_storage')) serveStorage(agent, host);
  if (host.isOn('hrh_filesys')) serveFileSystems(agent, host);
  if (host.isOn('hrSWRunTable')) serveRunningSoftware(agent, host);
  if (host.isOn('hrSWRunPerfTable')) serveSoftwarePerformance(agent, host);
  if (host.isOn('hrSWInstalledTable')) serveInstalledSoftware(agent, host);
  serveDevices(agent, host);
}
