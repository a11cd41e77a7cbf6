/** zeroDotZero: the ProductID of a product that has none. */
export const UNKNOWN_PRODUCT = '.0.0';

/** snmpd's hrDeviceIndex for the first device of each kind, which pollers have stored. */
export const FirstDevice = { processor: 0x3_0000, network: 0x4_0000, disk: 0x6_0000 } as const;
export const DEVICES_PER_KIND = 0x1_0000;
