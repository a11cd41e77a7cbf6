export const SEQUENCE = 0x30;
