import type { Host } from '../host.js';

export interface Package {
  /** Name and version, joined as snmpd joins them. */
  readonly label: string;
  readonly isSystem: boolean;
  /** In whole seconds since 1970. */
  readonly installedAt: number | undefined;
}

export interface PackageManager {
  /** The files that change when a package does. Without any of them, the host does not use this manager. */
  readonly databases: readonly string[];
  /** Undefined after a failure that has been logged. */
  list(host: Host): Promise<Package[] | undefined>;
}
