/** What the configuration says to the host MIBs. It is plain data, as it crosses into their thread. */
export interface HostSettings {
  /** How long what was read from the host is used. */
  readonly cacheMs: number;
  /** Those of snmpd's module names that are switched on. Fixed at start. */
  readonly modules: readonly string[];
  readonly network: NetworkSettings;
  readonly system: SystemSettings;
}

/** An `interface` line. */
export interface InterfaceOverride {
  /** A name, or a prefix followed by `*`. */
  readonly name: string;
  readonly type: number;
  readonly bitsPerSecond: number;
}

export interface NetworkSettings {
  readonly overrides: readonly InterfaceOverride[];
  /** When there are any, only interfaces whose names match one of them are served. */
  readonly prefixes: readonly RegExp[];
  readonly maxInterfaces: number;
  readonly linkNotifications: boolean;
}

/** For HOST-RESOURCES-MIB and the UCD MIBs. */
export interface SystemSettings {}
