// Valid inputs for the mutator to start from.
import { encodeAgentx } from '../../../dist/protocol/agentx/encode.js';
import { AgentxType as T } from '../../../dist/protocol/agentx/pdu.js';
import { encodeCommunityMessage } from '../../../dist/protocol/snmp/message.js';
import { PduType } from '../../../dist/protocol/snmp/pdu.js';
import { UsmUser } from '../../../dist/protocol/usm/message.js';
import { parseAuthProtocol, parsePrivProtocol } from '../../../dist/protocol/usm/parse.js';
import { Type } from '../../../dist/protocol/value.js';

const name = [1, 3, 6, 1, 9, 2, 4_000_000_000];
const text = Buffer.from('text');
const varbinds = [
  [Type.Integer, -300],
  [Type.OctetString, text],
  [Type.ObjectIdentifier, name],
  [Type.IpAddress, text],
  [Type.TimeTicks, 2 ** 32 - 1],
  [Type.Counter64, 2n ** 63n],
  [Type.EndOfMibView, null],
].map(([type, data]) => ({ name, value: { type, data } }));
const reads = [{ name: [1, 3, 6, 1, 2, 1, 1, 1, 0], value: { type: Type.Null, data: null } }];
const pdu = (type, list) => ({ type, requestId: 77, errorStatus: 0, errorIndex: 3, varbinds: list });
const pdus = [PduType.Get, PduType.GetNext, PduType.GetBulk].map((type) => pdu(type, reads));
pdus.push(pdu(PduType.Set, varbinds));
const trap = { ...pdu(PduType.TrapV1, reads), enterprise: name, agentAddress: text };

export const communityMessages = [
  ...pdus.map((one) => [1, one]),
  [0, pdus[1]],
  [0, { ...trap, genericTrap: 6, specificTrap: 1, timeStamp: 5 }],
].map(([version, one]) => encodeCommunityMessage({ version, community: Buffer.from('private'), pdu: one }));

const [engineId, key] = [Buffer.from('8000000102', 'hex'), Buffer.from('0123456789abcdefghijklmnopqrstuv')];
const CIPHERS = ['AES', '3DES'];
export const users = CIPHERS.map(
  (cipher) =>
    new UsmUser(Buffer.from(cipher), {
      auth: { protocol: parseAuthProtocol('SHA-256'), key },
      priv: { protocol: parsePrivProtocol(cipher), key: key.subarray(0, cipher === 'AES' ? 16 : 32) },
    }),
);
export const usersConfig =
  CIPHERS.map((cipher) => {
    const keys = `SHA-256 -l ${key.toString('hex')} ${cipher} -l ${key.toString('hex', 0, cipher === 'AES' ? 16 : 32)}`;
    return `createUser ${cipher} ${keys}\nrwuser ${cipher} noauth\n`;
  }).join('') + `exactEngineID 0x${engineId.toString('hex')}`;
export const v3Messages = [1, 1, 2, 3].flatMap((level, i) =>
  users.map((user) =>
    user.seal(
      { messageId: 7, maxSize: 1500, level, engine: { engineId, boots: 1, time: 0 } },
      { contextEngineId: engineId, contextName: Buffer.of(), pdu: pdus[3 - i] },
    ),
  ),
);

const region = {
  context: 'c',
  subtree: name,
  priority: 127,
  rangeSubid: 7,
  upperBound: 2 ** 32 - 1,
  timeoutSeconds: 0,
};
const ranges = [{ start: name, include: true, end: [1, 4] }];
const trapOid = { name: [1, 3, 6, 1, 6, 3, 1, 1, 4, 1, 0], value: varbinds[2].value };
const agentxPdus = [
  { type: T.Open, timeoutSeconds: 1, id: name, description: text },
  { type: T.Close, reason: 1 },
  { type: T.Register, ...region },
  { type: T.Unregister, ...region },
  { type: T.GetBulk, context: '', ranges, nonRepeaters: 0, maxRepetitions: 9 },
  { type: T.Notify, context: '', varbinds: [trapOid, ...varbinds.slice(0, -1)] },
  { type: T.IndexAllocate, context: '', varbinds: varbinds.slice(0, 2), choice: 'any' },
  { type: T.IndexDeallocate, context: '', varbinds: varbinds.slice(0, 1) },
  { type: T.AddAgentCaps, context: '', id: name, description: text },
  { type: T.Response, uptime: 1, error: 0, index: 0, varbinds },
];
export const agentxFrames = (byteOrders = [false, true]) =>
  byteOrders.flatMap((bigEndian) =>
    agentxPdus.map((one) => encodeAgentx({ bigEndian, sessionId: 1, transactionId: 2, packetId: 3 }, one)),
  );

const buffers = (texts) => texts.map((one) => Buffer.from(one));

export const configurations = buffers([
  'agentAddress udp:127.0.0.1:161,tcp6:[::1]:1161,unix:/run/a\nagentuser nobody\nmaxGetbulkRepeats 10',
  'rocommunity public 10.0.0.0/8 .1.3.6.1.2.1.1\nrwcommunity6 "a b" ::1/128 -V all ctx\nview all included .1 ff:a0',
  'com2sec -Cn c me 10.0.0.0/255.0.0.0 secret\ngroup g v2c me\naccess g "" any noauth exact all none none',
  'authcommunity read,write c default\nrouser -s usm u priv system\nauthaccess read -s v2c g all\nsetaccess g "" any auth prefix read v',
  `${usersConfig.split('\n').at(-1)}\ncreateUser -e 0x8000000102 u MD5 -l 0x${'ab'.repeat(16)}\nengineIDType 3`,
  '[snmpd]\nsysLocation Room 1\nsysObjectID .1.3.6.1.4.1.8072\nsysServices 72\n[snmp] persistentDir /var/a',
  'master agentx\nagentXSocket tcp:127.0.0.1:705\nagentXPerms 0660 0550 root root\nagentXTimeout 2\nagentXSubagent a* bulk=no',
  'extend -cacheTime 5 -timeout 2 .1.3.9 a /bin/echo "b c"\nexec b /bin/true\npass -p 3 .1.3.9 /bin/a b\npass_persist .1.3.8 /bin/a',
  'disk / 10%\nincludeAllDisks 5%\nload 1 2.5 3\nproc sshd 2 1\nswap 16000\nfile /var/a 100\ninterface eth0 6 1000000',
  'trap2sink 127.0.0.1:162 public\ninformsink 127.0.0.1 c 162\ntrapsess -v 2c -c public -Ci -r 2 127.0.0.1\nauthtrapenable 1',
  'override -rw .1.3.6.1.2.1.1.4.0 octet_str "a"\noverride .1.3.9.0 integer -5\nsubagent -memory 64 a a.ts b=c',
  'proxy -Cn c -v 2c -c public 127.0.0.1:1161 .1.3.9 .1.3.8',
]);

const object = (label, syntax, more, place) =>
  `${label} OBJECT-TYPE SYNTAX ${syntax} MAX-ACCESS read-create STATUS current ${more} ::= { ${place} }\n`;
export const mibModules = buffers(
  [
    `m MODULE-IDENTITY LAST-UPDATED "202001010000Z" ORGANIZATION "" CONTACT-INFO "" DESCRIPTION "a" ::= { top 1 } -- b`,
    `C ::= TEXTUAL-CONVENTION DISPLAY-HINT "1x:" STATUS current DESCRIPTION "" SYNTAX OCTET STRING ( SIZE ( 0..8 | 11 ) )
     ${object('a', 'C', "DEFVAL { 'ff'H }", 'top 1')}`,
    object('a', 'INTEGER { up(1) , down(2) }', 'DEFVAL { up }', 'top 1') +
      object('b', 'BITS { x(0) , y(9) }', 'DEFVAL { { x , y } }', 'a 2'),
    object('t', 'SEQUENCE OF E', '', 'top 1') +
      object('e', 'E', 'INDEX { IMPLIED i }', 't 1') +
      `E ::= SEQUENCE { i Integer32 } ${object('i', 'Integer32 ( -1..5 )', 'UNITS "s"', 'e 1')}` +
      object('f', 'E', 'AUGMENTS { e }', 't 2'),
    `n NOTIFICATION-TYPE OBJECTS { top } STATUS current ::= { top 0 1 } p TRAP-TYPE ENTERPRISE top VARIABLES { n } ::= 3
     A ::= [APPLICATION 1] IMPLICIT B B ::= CHOICE { a INTEGER } X MACRO ::= BEGIN a END`,
  ].map(
    (body) => `T-MIB DEFINITIONS ::= BEGIN IMPORTS Integer32 FROM SNMPv2-SMI ;
      top OBJECT IDENTIFIER ::= { iso org(3) 99 }\n${body}\nEND\n`,
  ),
);

export const passReplies = buffers([
  ...`integer -5|counter 4294967295|counter64 18446744073709551615|gauge 7|timeticks 0x10|ipaddress 10.0.0.1|objectid .1.3.6.1|octet 00 3f dd|opaque 9f 78|string a b|integer64 -9`
    .split('|')
    .map((answer) => `.1.3.6.1.9.1\n${answer.replace(' ', '\n')}\n`),
  'NONE\r\n',
  'not-writable\n',
]);
