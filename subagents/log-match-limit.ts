/** As under snmpd. The host's thread serves this number, and the table has a thread of its own. */
export const MAX_LOG_MATCHES = 250;
