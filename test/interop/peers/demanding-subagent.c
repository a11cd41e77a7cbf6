/* A libnetsnmp subagent with the habits of real ones, under .1.3.6.1.4.1.8072.9999.9999.7.
 * Cells .1.1 to .1.300 are quick, .2.1 to .2.45 take 150 ms each, and .3.1 takes 2 s to read and 3 s to commit.
 * It aborts if it is asked before it has finished starting.   usage: demanding-subagent SOCKET [CONTEXT]
 */
#include <net-snmp/net-snmp-config.h>
#include <net-snmp/net-snmp-includes.h>
#include <net-snmp/agent/net-snmp-agent-includes.h>

enum { ROOT = 10, COLUMNS = 4 };
static oid name[ROOT + 2] = {1, 3, 6, 1, 4, 1, 8072, 9999, 9999, 7};
static const oid rows[COLUMNS + 1] = {0, 300, 45, 1, 1};
static const int delay_ms[COLUMNS + 1] = {0, 0, 150, 2000, 0};
static long stored = 1;
static int has_started;

static int handle(netsnmp_mib_handler *h, netsnmp_handler_registration *reg, netsnmp_agent_request_info *info,
                  netsnmp_request_info *requests) {
  if (!has_started) abort();
  for (netsnmp_request_info *r = requests; r; r = r->next) {
    netsnmp_variable_list *v = r->requestvb;
    int order = snmp_oid_ncompare(v->name, v->name_length, name, ROOT, ROOT);
    oid column = !order && v->name_length > ROOT ? v->name[ROOT] : 0;
    oid row = !order && v->name_length > ROOT + 1 ? v->name[ROOT + 1] : 0;
    if (order > 0 || column > COLUMNS) continue;
    if (info->mode == MODE_SET_ACTION) usleep(column == 3 ? 3000000 : 0), stored = *v->val.integer;
    if (info->mode != MODE_GET && info->mode != MODE_GETNEXT) continue;
    if (info->mode == MODE_GETNEXT) {
      if (++row > rows[column]) column++, row = 1;
      if (column > COLUMNS) continue;
      name[ROOT] = column, name[ROOT + 1] = row;
      snmp_set_var_objid(v, name, ROOT + 2);
    }
    usleep(1000 * delay_ms[column]);
    snmp_set_var_typed_integer(v, ASN_INTEGER, column >= 3 ? stored : (long)row);
  }
  return SNMP_ERR_NOERROR;
}

static void serve(oid *root, const char *context) {
  netsnmp_handler_registration *reg = netsnmp_create_handler_registration("cells", handle, root, ROOT, HANDLER_CAN_RWRITE);
  if (context) reg->contextName = strdup(context);
  netsnmp_register_handler(reg);
}

int main(int argc, char **argv) {
  netsnmp_ds_set_boolean(NETSNMP_DS_APPLICATION_ID, NETSNMP_DS_AGENT_ROLE, 1);
  netsnmp_ds_set_boolean(NETSNMP_DS_LIBRARY_ID, NETSNMP_DS_LIB_DONT_PERSIST_STATE, 1);
  netsnmp_ds_set_string(NETSNMP_DS_APPLICATION_ID, NETSNMP_DS_AGENT_X_SOCKET, argv[1]);
  init_agent("demanding-subagent");
  init_snmp("demanding-subagent");
  serve(name, argc > 2 ? argv[2] : NULL);
  /* While libnetsnmp waits for the answers to these, it serves whatever arrives. */
  oid other[ROOT] = {1, 3, 6, 1, 4, 1, 8072, 9999, 9998};
  for (; other[ROOT - 1] < 200; other[ROOT - 1]++) serve(other, "elsewhere");
  has_started = 1;
  puts("started"), fflush(stdout);
  for (;;) agent_check_and_process(1);
}
