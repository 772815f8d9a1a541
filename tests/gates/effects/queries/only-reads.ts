import { afterAll, describe, expect, test } from 'vitest';
import { mayChangeFiles } from '../../../../gates/effects/effect.js';
import { effectsIn } from '../../../support/judge.js';
import { Sandbox } from '../../../support/sandbox.js';

/** Tests commands that only read, and their near misses. They are judged and never run. */
export function testOnlyReads({ files = {}, reads, mayChange }) {
  const box = new Sandbox({ files });
  afterAll(() => box.close());
  const changes = (command) => effectsIn(box, command).filter(mayChangeFiles);

  describe('only reads', () => {
    test.each(reads)('%s', (command) => expect(changes(command)).toEqual([]));
  });
  describe('may change something', () => {
    test.each(mayChange)('%s', (command) => expect(changes(command)).not.toEqual([]));
  });
}
