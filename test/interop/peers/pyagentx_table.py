"""A pyagentx subagent: 30 rows of three types, and a writable string.  usage: SOCKET OID"""
import sys

import pyagentx

pyagentx.SOCKET_PATH, ROOT = sys.argv[1:]


class Rows(pyagentx.Updater):
    def update(self):
        for row in range(1, 31):
            self.set_INTEGER("1.%d" % row, row)
            self.set_OCTETSTRING("2.%d" % row, "row %d" % row)
            self.set_COUNTER64("3.%d" % row, 2**60 + row)


class Printer(pyagentx.SetHandler):
    def commit(self, oid, data):
        print("committed", data, flush=True)


class Agent(pyagentx.Agent):
    def setup(self):
        self.register(ROOT, Rows)
        self.register_set(ROOT + ".1.1", Printer)


Agent().start()
