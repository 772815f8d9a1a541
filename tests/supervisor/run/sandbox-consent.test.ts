import { expect, test } from 'vitest';
import { addHook, PlayedSession, repositoryWith } from '../../support/played-session.js';
import { task } from '../../support/queue.js';

const files = { '.claude/settings.json': { sandbox: { enabled: true } } };
const start = async (box, options) => (await PlayedSession.open(box, options)).parts.autopilot.resume('key');

test("a run in claude's sandbox does not have wogi leave it, until the person has agreed in those words", async () => {
  const box = await repositoryWith([task('a')], { files });
  await expect(start(box, { workers: 2 })).rejects.toThrow(/run the checks outside claude's sandbox.*wogi init/s);

  box.sh('mkdir .husky && git config core.hooksPath .husky && echo true > .husky/pre-commit && chmod +x .husky/*');
  await expect(start(box)).rejects.toThrow(/run git's hooks outside/);

  await box.wogi(['init'], { input: 'n\n' });
  await expect(start(box)).rejects.toThrow(/run git's hooks outside/);
  await box.wogi(['init'], { input: 'y\n' });
  expect(await start(box)).toBe('Autonomous mode has started.');
});

test.each([
  ['no hooks', files, false],
  ['no sandbox', {}, true],
])('with %s, the consent of release 0.1.0 is enough for a run', async (_name, given, hasHook) => {
  const box = await repositoryWith([task('a')], { files: given });
  if (hasHook) addHook(box, 'pre-commit', 'true');
  expect(await start(box)).toBe('Autonomous mode has started.');
});
