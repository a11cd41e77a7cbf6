/** Ends the description of every session that our SDK opens. */
export const SDK_MARK = ' (agentxd)';
/** The size of a DisplayString, and of an SnmpAdminString. */
export const MAX_DESCRIPTION_BYTES = 255;
