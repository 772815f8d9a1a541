import { join } from 'node:path';
import * as z from 'zod';
import type { Files } from '../files/watched.js';
import { parseYaml } from '../files/yaml.js';
import { type ForeignPlan, type ForeignTask, numberedIn, pathFrom, textAt } from './foreign.js';

const milestone = z.looseObject({ current: z.looseObject({ status: z.string() }) });
const BUILT = /^(verifying|auditing|refactoring|complete)/i;

/** Forge keeps no status for a task, so that follows from the milestone's. Its percentage says nothing about being complete. */
export const readForge = (root: string, files: Files): ForeignPlan[] =>
  numberedIn(join(root, '.forge/state'), /^milestone-.+\.ya?ml$/).flatMap((name): ForeignPlan[] => {
    const state = files.read(join(root, '.forge/state', name), (path, text) => parseYaml(path, text, milestone));
    const id = name.replace(/\.ya?ml$/, '');
    const phase = textAt(state, 'current.status')?.normalize('NFKC');
    const number = id.replace(/^milestone-m?0*(?=.)/i, '').toLowerCase();
    const tasks = numberedIn(join(root, '.forge/phases'), /^m/i)
      .filter((folder) =>
        folder
          .toLowerCase()
          .replace(/^m0*(?=[^-])/, '')
          .startsWith(`${number}-`),
      )
      .flatMap((folder) => tasksIn(join(root, '.forge/phases', folder), folder.split('-', 2).join('-'), files))
      .map(
        (task, index, all): ForeignTask => ({
          ...task,
          status: BUILT.test(phase ?? '') ? 'completed' : 'ready',
          after: [all[index - 1]?.id ?? []].flat(),
        }),
      );
    return phase
      ? [
          {
            framework: 'Forge',
            id,
            title: textAt(state, 'milestone.name', 'name') ?? id,
            phase,
            inferred: ['status'],
            tasks,
          },
        ]
      : [];
  });

function tasksIn(folder: string, prefix: string, files: Files): Omit<ForeignTask, 'status' | 'after'>[] {
  const blocks = numberedIn(folder, /\.(md|xml)$/i).flatMap(
    (name) =>
      String(files.read(join(folder, name), (_path, text) => text) ?? '').match(/<task[\s>][\s\S]*?<\/task>/gi) ?? [],
  );
  return blocks.map((block, index) => {
    const part = (tag: string): string | undefined =>
      new RegExp(`<${tag}>([\\s\\S]*?)</${tag}>`, 'i').exec(block)?.[1]?.trim();
    const id = `${prefix}-${index + 1}`;
    return {
      id,
      title: part('name') ?? /^<task[^>]*name="([^"]*)"/i.exec(block)?.[1] ?? id,
      description: part('action'),
      files: (part('files')?.split(/[,\n]/) ?? [])
        .map((path) => pathFrom(path.trim().replace(/^- +/, '')))
        .filter(Boolean),
      criteria: [part('done'), part('verify')].flatMap((text) => text || []),
    };
  });
}
