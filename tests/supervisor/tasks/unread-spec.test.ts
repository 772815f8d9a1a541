import { expect, test } from 'vitest';
import { unreadShower } from '../../../supervisor/server/session/unread.js';
import { PlayedSession, repositoryWith } from '../../support/played-session.js';
import { task } from '../../support/queue.js';

const SPEC = '.workflow/changes/a.md';

test("the screen names a current task's spec whose criteria are not read, until it is mended", async () => {
  const box = await repositoryWith([task('a')], {
    files: { [SPEC]: '# Coupons\n\n## Wishes\n\n- [ ] It is cheaper\n' },
  });
  const session = await PlayedSession.open(box, { kind: 'interactive' });
  const { bus, workflow } = session.parts;
  const show = unreadShower(session.parts);

  await session.tool('task_start', { id: 'a' });
  show();
  expect(bus.state.conditions.unread).toContain('no criterion is read');

  box.write({ [SPEC]: '# Coupons\n\n## Acceptance Criteria\n\n- [ ] It is cheaper\n' });
  await workflow.current.sync();
  show();
  expect(bus.state.conditions.unread).toBeUndefined();
});
