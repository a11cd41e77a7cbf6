# The job of job.mjs, with PySNMP 4 and no MIB look-ups.
import json
import sys
import time

from pysnmp.hlapi import asyncore as snmp

port, version, rounds, *hosts = sys.argv[1:]
SCALARS = ['1.3.6.1.2.1.1.1.0', '1.3.6.1.2.1.1.3.0', '1.3.6.1.2.1.1.5.0']
TABLE = (1, 3, 6, 1, 2, 1, 1, 9)

# Its one socket would overflow with more, and it would be charged for the retries.
IN_FLIGHT = 50

engine = snmp.SnmpEngine()
context = snmp.ContextData()
security = snmp.CommunityData('public')
if version == '3':
    security = snmp.UsmUserData(
        'bench', 'benchmark', 'benchmark', snmp.usmHMAC192SHA256AuthProtocol, snmp.usmAesCfb128Protocol)
targets = [snmp.UdpTransportTarget((host, int(port)), timeout=5, retries=5) for host in hosts]
scalars = [snmp.ObjectType(snmp.ObjectIdentity(oid)) for oid in SCALARS]
table = snmp.ObjectType(snmp.ObjectIdentity(TABLE))
values = 0
ms = []


def poll_next():
    if waiting:
        target = waiting.pop()
        snmp.getCmd(engine, security, target, context, *scalars, cbFun=on_scalars, cbCtx=target, lookupMib=False)


def on_scalars(_engine, _handle, failure, status, _index, varbinds, target):
    global values
    if failure or status:
        sys.exit(str(failure or status))
    values += len(varbinds)
    snmp.bulkCmd(engine, security, target, context, 0, 25, table, cbFun=on_rows, lookupMib=False)


def on_rows(_engine, _handle, failure, status, _index, rows, _context):
    global values
    if failure or status:
        sys.exit(str(failure or status))
    inside = sum(tuple(row[0][0])[:len(TABLE)] == TABLE for row in rows)
    values += inside
    if inside < len(rows):
        poll_next()
    return inside == len(rows)


for _ in range(int(rounds)):
    waiting = list(targets)
    for _ in range(IN_FLIGHT):
        poll_next()
    engine.transportDispatcher.runDispatcher()
    ms.append(round(time.process_time() * 1000))
print(json.dumps({'values': values, 'ms': ms}))
