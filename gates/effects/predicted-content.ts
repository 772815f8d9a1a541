import { isWithin } from '../../state/files/paths.js';
import type { Disk } from './disk.js';
import type { Effect, Write } from './effect.js';

/** What a call leaves of one file. */
export type PredictedContent = { is: 'removed' } | { is: 'written'; text: string } | { is: 'changed'; via: string };

/** Follows a file, under any of its names, through a call's effects. Undefined means that it is not plainly touched. */
export function predictContent(
  effects: readonly Effect[],
  names: readonly string[],
  disk: Disk,
): PredictedContent | undefined {
  let content: PredictedContent | undefined;
  effects.forEach((effect, index) => {
    if (effect.kind !== 'write' && effect.kind !== 'delete') return;
    const name = names.find((candidate) => isWithin(candidate, effect.path));
    if (name === undefined) return;
    if (effect.kind === 'delete') {
      if (!effect.partial && (effect.recursive || name === effect.path)) content = { is: 'removed' };
    } else if (effect.how !== 'attributes') {
      const source = effect.from && effect.from + name.slice(effect.path.length);
      const copied = source
        ? (predictContent(effects.slice(0, index), [source], disk) ?? onDisk(source, disk))
        : undefined;
      if (name === effect.path) content = afterWrite(effect, copied, () => content ?? onDisk(name, disk));
      else if (copied && copied.is !== 'removed') content = copied;
    }
  });
  return content;
}

function onDisk(path: string, disk: Disk): PredictedContent {
  const text = disk.text(path);
  return text === undefined ? { is: 'removed' } : { is: 'written', text };
}

function afterWrite(
  { text, how, via = '' }: Write,
  copied: PredictedContent | undefined,
  earlier: () => PredictedContent,
): PredictedContent {
  const added = copied?.is === 'written' ? copied.text : text;
  if (added === undefined) return { is: 'changed', via: copied?.is === 'changed' ? copied.via : via };
  if (!how) return { is: 'written', text: added };
  const before = earlier();
  if (before.is === 'changed') return before;
  const old = before.is === 'written' ? before.text : '';
  if (typeof how === 'string') return { is: 'written', text: old + added };
  // Claude's Edit matches more loosely than this, so a text that is not found may still be replaced.
  if (!old.includes(how.replaces)) return { is: 'changed', via: added };
  return { is: 'written', text: old[how.everywhere ? 'replaceAll' : 'replace'](how.replaces, () => added) };
}
