import { mkdtemp, rm, writeFile } from 'node:fs/promises';
import { tmpdir } from 'node:os';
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
import { fromBytes, git } from '../../platform/git/run.js';
import { mapInSlices } from '../../platform/slices.js';

const MOST_CHARACTERS = 200_000;
const QUICK_MS = 20;

/** A file that does not fit is named, and the reviewer reads it for itself. */
export async function patchOf(settings: Settings, diff: readonly FileDiff[]): Promise<string> {
  const patches = await mapInSlices(diff, async (file) => {
    const { path, before, after } = file;
    const isHidden =
      isSecretFile(path) ||
      matchesAny(path, settings.damageRules.paths.zeroAccess) ||
      `${before}${after}`.includes('\0');
    return { path, text: isHidden ? `${path} has changed; its contents are not shown.` : await patchOfFile(file) };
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

/** Most patches take no time. The library's work on a file that has changed throughout would hold up the keys, so git does those. */
async function patchOfFile({ path, before, after }: FileDiff): Promise<string> {
  const [oldName, newName] = [before === undefined ? '/dev/null' : path, after === undefined ? '/dev/null' : path];
  const quick = createTwoFilesPatch(oldName, newName, before ?? '', after ?? '', '', '', { timeout: QUICK_MS });
  if (quick) return quick.replace(/^(Index:.*\n)?=+\n/, '');

  const cwd = await mkdtemp(join(tmpdir(), 'wogi-patch-'));
  try {
    await Promise.all([writeFile(join(cwd, 'old'), before ?? ''), writeFile(join(cwd, 'new'), after ?? '')]);
    const args = ['diff', '--no-index', '--no-color', '--no-ext-diff', '--no-textconv', '--text', 'old', 'new'];
    const patch = fromBytes(await git(args, { cwd, accept: [1], isExact: true }));
    return `--- ${oldName}\n+++ ${newName}${patch.slice(patch.indexOf('\n@@'))}`;
  } finally {
    await rm(cwd, { recursive: true, force: true });
  }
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
