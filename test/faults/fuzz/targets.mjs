// Each parser, as built. `parse` gives whether the input was accepted, and throws only for a fault of ours.
import { decodeAgentx } from '../../../dist/protocol/agentx/decode.js';
import { Framer } from '../../../dist/protocol/agentx/framer.js';
import { DecodeError } from '../../../dist/protocol/decode-error.js';
import { Mib } from '../../../dist/protocol/smi/mib.js';
import { parseModules } from '../../../dist/protocol/smi/parser.js';
import { resolveModules } from '../../../dist/protocol/smi/compilation.js';
import { decodeCommunityMessage, encodeCommunityMessage } from '../../../dist/protocol/snmp/message.js';
import { decodeScopedPdu, decodeV3Message } from '../../../dist/protocol/snmp/v3-message.js';
import { decodeSecurityParameters } from '../../../dist/protocol/usm/message.js';
import { parseLines } from '../../../dist/src/config/lines.js';
import { ProblemList } from '../../../dist/src/config/problems.js';
import { readConfig } from '../../../dist/src/daemon/settings/read.js';
import { FEATURES } from '../../../dist/src/features/index.js';
import { builtIn } from '../../../dist/src/mib/bundle.js';
import { LineReader } from '../../../dist/subagents/scripts/pass/line-reader.js';
import { findSetError, parseAnswer } from '../../../dist/subagents/scripts/pass/protocol.js';
import * as samples from './samples.mjs';

const decoding = (decode) => (bytes) => {
  try {
    return Boolean(decode(bytes));
  } catch (error) {
    if (error instanceof DecodeError) return false;
    throw error;
  }
};

/** An error response returns the request's varbinds, so whatever is read must be fit to write. */
const community = (bytes) => encodeCommunityMessage(decodeCommunityMessage(bytes));

function v3(bytes) {
  const message = decodeV3Message(bytes);
  const parameters = decodeSecurityParameters(message);
  const user = samples.users.find(({ name }) => name.equals(parameters.userName));
  user?.isAuthentic(message, parameters);
  const scoped = message.encrypted ? user?.decrypt(message, parameters) : message.data;
  return scoped && decodeScopedPdu(scoped);
}

function agentx(bytes) {
  const framer = new Framer();
  for (const chunk of [bytes.subarray(0, 9), bytes.subarray(9)]) framer.push(chunk);
  const frame = framer.next();
  return frame && decodeAgentx(frame);
}

async function configuration(bytes) {
  const commandLine = [...parseLines(bytes.toString(), '/fuzz.conf', 'snmpd', new ProblemList())];
  const { problems } = await readConfig(FEATURES, { files: [], useDefaults: false, commandLine });
  return problems.every(({ severity }) => severity !== 'error');
}

const base = builtIn('SNMPv2-SMI');
function smi(bytes) {
  const parsed = parseModules(bytes.toString('latin1'), 'fuzz.txt');
  const { modules } = resolveModules(parsed.modules, (name) => (name === 'SNMPv2-SMI' ? base : undefined));
  return new Mib(modules).find('top') !== undefined && parsed.diagnostics.length === 0;
}

async function pass(bytes) {
  const reader = new LineReader(1 << 20);
  reader.add(bytes);
  reader.end();
  const lines = [await reader.next(), await reader.next(), await reader.next()].filter((line) => line !== undefined);
  findSetError(lines);
  return parseAnswer(lines)?.value !== undefined;
}

export const TARGETS = {
  BER: { samples: samples.communityMessages, parse: decoding(community) },
  SNMPv3: { samples: samples.v3Messages, parse: decoding(v3) },
  AgentX: { samples: samples.agentxFrames(), parse: decoding(agentx) },
  'snmpd.conf': { samples: samples.configurations, parse: configuration, isText: true },
  SMI: { samples: samples.mibModules, parse: smi, isText: true },
  pass: { samples: samples.passReplies, parse: pass, isText: true },
};
