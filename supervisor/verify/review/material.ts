import { join } from 'node:path';
import { createTwoFilesPatch } from 'diff';
import type { Settings } from '../../../gates/facts/settings.js';
import { type FileDiff, rulesFor } from '../../../gates/rules/breaches.js';
import { matchesAny } from '../../../state/files/globs.js';
import { isWithin } from '../../../state/files/paths.js';
import { realPath } from '../../../state/files/real-path.js';
import type { Project } from '../../../state/project/project.js';
import { describeRule, readRules } from '../../../state/rules/rules-file.js';
import { isSecretFile } from '../../knowledge/code/files.js';
import { realDisk } from '../../platform/disk.js';

const MOST_CHARACTERS = 200_000;

/** A file that does not fit is named, and the reviewer reads it for itself. */
export function patchOf(settings: Settings, diff: readonly FileDiff[]): string {
  const patches = diff.map(({ path, before, after }) => {
    const isHidden =
      isSecretFile(path) ||
      matchesAny(path, settings.damageRules.paths.zeroAccess) ||
      `${before}${after}`.includes('\0');
    const names = [before, after].map((text) => (text === undefined ? '/dev/null' : path));
    const patch =
      !isHidden &&
      createTwoFilesPatch(names[0] ?? '', names[1] ?? '', before ?? '', after ?? '', '', '', { timeout: 1000 });
    return {
      path,
      text: patch ? patch.replace(/^(Index:.*\n)?=+\n/, '') : `${path} has changed; its contents are not shown.`,
    };
  });
  // Small files are shown whole, and the large ones share what is left.
  let room = MOST_CHARACTERS;
  for (const [index, patch] of patches.toSorted((a, b) => a.text.length - b.text.length).entries()) {
    const share = Math.floor(room / (patches.length - index));
    room -= Math.min(share, patch.text.length);
    if (patch.text.length > share)
      patch.text = `${patch.text.slice(0, share)}\n[The rest of this diff does not fit. Read ${patch.path} yourself.]`;
  }
  return patches.map(({ text }) => text).join('\n');
}

export const rulesText = (project: Project, files: readonly string[]): string =>
  rulesFor(readRules(project), files)
    .map((rule) => `- ${describeRule(rule)}`)
    .join('\n');

/** Whether a place that a reviewer cites is in the project, or in a file that the change removed. */
export function isRealPlace({ root }: Project, diff: readonly FileDiff[], file: string, line = 1): boolean {
  const path = realPath(file.startsWith('/') ? file : join(root, file));
  const text = isWithin(path, root)
    ? (realDisk.text(path) ?? diff.find((each) => join(root, each.path) === path)?.before)
    : undefined;
  return text !== undefined && line <= text.replace(/\n$/, '').split('\n').length;
}
