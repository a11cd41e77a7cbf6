import { expect, test } from 'vitest';
import { built, debianRoot, servedBy } from './root.js';

test('runs from any folder, and through a link', async () => {
  const root = await debianRoot();
  const folder = '/opt/my tools';
  await root.sh(`mkdir -p /srv '${folder}' && tar -xzf ${root.bring(built('.tar.gz'))} -C '${folder}'
    ln -s '${folder}/agentxd/bin/agentxd' /srv/linked`);
  const served = await root.serve({ program: '/srv/linked', user: 'nobody' });
  expect(served).toMatchObject(servedBy(`${folder}/agentxd/node/bin/node`));
  const cache = await root.sh(
    `cd '${folder}/agentxd' && find dist/bundle/cache* -type f -print -exec head -c 200 {} +`,
  );
  expect(cache).toContain(await root.sh(`'${folder}/agentxd/node/bin/node' --version`));
  expect(root.has(`${folder}/agentxd/Containerfile`)).toBe(true);
});
