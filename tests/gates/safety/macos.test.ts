import { expect, test } from 'vitest';
import { ofKind } from '../../../gates/effects/effect.js';
import { effectsIn, judge } from '../../support/judge.js';
import { sandbox } from '../../support/test-sandbox.js';

// Nothing here is run.
test.for([
  ['diskutil eraseDisk APFS Blank disk2', 'deny'],
  ['sudo diskutil apfs deleteVolume /dev/disk3s1', 'deny'],
  ['newfs_apfs /dev/disk2s1', 'deny'],
  ['asr restore --source a.dmg --target /dev/disk4 --erase', 'deny'],
  ['rm -rf /private/etc', 'deny'],
  ['rm -rf /Volumes', 'deny'],
  ['rm -rf /Applications', 'deny'],
  ['arch -x86_64 rm -rf ~', 'deny'],
  ['find -x ~ -delete', 'deny'],
  ['grm -rf ~', 'deny'],
  ['trash .git', 'ask'],
  ['trash src', 'pass'],
  ['diskutil info disk0', 'pass'],
  ['diskutil eraseVolume HFS+ RAM $(hdiutil attach -nomount ram://2048)', 'pass'],
  ['rm -rf /private/tmp/no-such-build', 'pass'],
  ['arch', 'pass'],
])('%s: %s', async ([command, decision]) => {
  expect((await judge(sandbox({ fixture: true }), command)).decision).toBe(decision);
});

test.for([
  ["sed -i '' s/1/2/ a", ['a']],
  ["sed -I '' s/1/2/ a", ['a']],
  ['sed -i .bak s/1/2/ a', ['a.bak', 'a']],
  ["arch -arch arm64 sed -i '' s/1/2/ a", ['a']],
])('%s writes %j', ([command, names]) => {
  const box = sandbox({ files: { a: '1' } });
  expect(ofKind(effectsIn(box, command), 'write').map(({ path }) => path)).toEqual(names.map((name) => box.path(name)));
});
