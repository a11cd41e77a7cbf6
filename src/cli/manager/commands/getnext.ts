import type { ManagerCommand } from './command.js';
import { get, readEach } from './get.js';

export const getNext: ManagerCommand = {
  ...get,
  examples: ['-c public localhost ifDescr ifOperStatus'],
  run: (invocation) => readEach(invocation, (names) => invocation.session.getNext(names)),
};
