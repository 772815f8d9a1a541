import { expect, test } from 'vitest';
import { loadSettings } from '../../../supervisor/platform/load-settings.js';
import { planQueue } from '../../../supervisor/tasks/scheduling/queue-plan.js';
import { QUEUE, task } from '../../support/queue.js';
import { sandbox } from '../../support/test-sandbox.js';

test('a blocked library holds back its consumers, and no other member', async () => {
  const members = {
    lib: { path: 'lib', role: 'library' },
    web: { path: 'web', role: 'consumer' },
    doc: { path: 'doc' },
  };
  const [lib, ...ready] = Object.keys(members).map((member) => task(member, { member }));
  const { located } = sandbox({ files: { 'wogi-workspace.json': { members }, [QUEUE]: { blocked: [lib], ready } } });
  const plan = planQueue(located, await loadSettings(located), 'me');
  expect([plan.ready.map(({ id }) => id), plan.obstacles.get('web').reason]).toEqual([
    ['doc'],
    'In this workspace it comes after lib.',
  ]);
});
