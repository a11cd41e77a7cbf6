/* The smallest module that a dlmod line can load: one writable integer. */
#include <net-snmp/net-snmp-config.h>
#include <net-snmp/net-snmp-includes.h>
#include <net-snmp/agent/net-snmp-agent-includes.h>

static long value = 42;

void init_answer(void) {
  static const oid name[] = {1, 3, 6, 1, 4, 1, 99999, 1, 0};
  netsnmp_register_long_instance("answer", name, OID_LENGTH(name), &value, NULL);
}
