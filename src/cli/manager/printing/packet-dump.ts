import type { Trace } from '../../../client/link.js';
import { hexPairs } from '../../../client/mib/plain-value.js';
import type { Address } from '../../../transport/address.js';
import type { Output } from './output.js';

const PER_LINE = 16;
const HEX_WIDTH = 54;

/** For -d. */
export function dumpPackets(output: Output, address: Address): Trace {
  const peer =
    address.transport === 'unix'
      ? `Local IPC: ${address.path}`
      : `${address.transport.toUpperCase()}${address.family === 6 ? '/IPv6' : ''}: [${address.host}]:${address.port}`;
  return (direction, message) => {
    const what =
      direction === 'sent' ? `Sending ${message.length} bytes to` : `Received ${message.length} byte packet from`;
    output.error(`\n${what} ${peer}\n${hexDump(message)}`);
  };
}

function hexDump(message: Uint8Array): string {
  let text = '';
  for (let at = 0; at < message.length; at += PER_LINE) {
    const line = message.subarray(at, at + PER_LINE);
    const hex = hexPairs(line).map((pair, column) => pair + (column % 4 === 3 ? '  ' : ' '));
    const chars = String.fromCharCode(...line).replace(/[^ -~]/g, '.');
    text += `${String(at).padStart(4, '0')}: ${hex.join('').padEnd(HEX_WIDTH)}${chars}\n`;
  }
  return text;
}
