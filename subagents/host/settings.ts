/** What the configuration says to the host MIBs. It is plain data, as it crosses into their thread. */
export interface HostSettings {
  /** How long what was read from the host is used. */
  readonly cacheMs: number;
  /** Those of snmpd's module names that are switched on. Fixed at start. */
  readonly modules: readonly string[];
  readonly network: NetworkSettings;
  readonly system: SystemSettings;
  /** For `procfix`, those of scripts. */
  readonly fixLimits: { readonly timeoutMs: number; readonly maxOutputBytes: number };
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
export interface SystemSettings {
  readonly processes: readonly ProcessCheck[];
  readonly disks: readonly DiskCheck[];
  /** Undefined without includeAllDisks. */
  readonly allDisksMinPercent: number | undefined;
  /** Regular expressions for device paths. */
  readonly ignoredDisks: readonly string[];
  /** Likewise for mount points. */
  readonly ignoredMounts: readonly string[];
  readonly skipsNetworkMounts: boolean;
  readonly showsNetworkDisks: boolean;
  readonly usesRealStorageUnits: boolean;
  readonly countsKernelThreads: boolean;
  /** For 1, 5 and 15 minutes. 0 is no limit. */
  readonly maxLoads: readonly number[];
  readonly minimumSwapKib: number;
  readonly files: readonly FileCheck[];
  /** When there are any, diskIOTable has only these. */
  readonly ioDevices: readonly string[];
  readonly ioExcludedPrefixes: readonly string[];
}

/** A `proc` line. A `max` of 0 is no limit, unless `min` is 0 too. */
export interface ProcessCheck {
  readonly name: string;
  readonly min: number;
  readonly max: number;
  /** The command of its `procfix` line, as typed. */
  readonly fix?: string;
}

export interface DiskThreshold {
  readonly minKib?: number;
  readonly minPercent?: number;
}

/** A `disk` line. */
export interface DiskCheck extends DiskThreshold {
  readonly path: string;
  /** To snmpd, /var/ is not /var, and uses up an index of its own. */
  readonly typedPath: string;
}

/** A `file` line. */
export interface FileCheck {
  readonly path: string;
  readonly maxKib: number | undefined;
}

/** dskIndex ends at 65,535, and needs room above this for the rows that `disk` lines displace. */
export const MAX_MOUNT_INDEX = 60_000;

/** A mount point, one character a byte, and its hrFSIndex. */
export interface StoredMount {
  readonly path: string;
  readonly index: number;
}

export const MAX_SENSOR_INDEX = 65_535;

/** A sensor, by its chip and the name of its file, and its index in LM-SENSORS-MIB. */
export interface StoredSensor {
  readonly id: string;
  readonly index: number;
}

/** What managers have set in a row of ifXTable. */
export interface StoredInterface {
  /** Its name, one character a byte. What is taken over from snmpd has the ifIndex at first. */
  readonly id: string | number;
  readonly aliasHex?: string;
  /** ifLinkUpDownTrapEnable is disabled. */
  readonly isSilent?: boolean;
}

/** Each is a section of the state. Saving leaves alone those that are not given. */
export interface StoredIndexes {
  readonly mounts?: readonly StoredMount[];
  readonly sensors?: readonly StoredSensor[];
  readonly interfaces?: readonly StoredInterface[];
}
