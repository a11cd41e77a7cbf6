import { expect, test } from 'vitest';
import { Type } from '../../../protocol/value.js';
import { loggerFrom } from '../../../src/log/logger.js';
import { WHOLE_VIEW } from '../../../src/master/access/view.js';
import { Dispatcher } from '../../../src/master/dispatch/dispatcher.js';
import { Registry } from '../../../src/master/dispatch/registry.js';
import { serveOnDemand } from '../../../src/master/inline/on-demand.js';

test('a MIB that fails to load costs one request, and later walks go past it', async () => {
  const problems: string[] = [];
  const registry = new Registry();
  const dispatcher = new Dispatcher(
    registry,
    loggerFrom((_, message) => void problems.push(message)),
  );
  serveOnDemand(registry, [[1, 3, 5]], () => Promise.reject(new Error('no such module')));
  const next = async () => (await dispatcher.getNext({ context: '', view: WHOLE_VIEW }, [[1, 3]]))[0].value.type;
  await expect(next()).rejects.toThrow('genErr');
  expect(problems.join()).toContain('no such module');
  expect(await next()).toBe(Type.EndOfMibView);
});
