import { cpSync, existsSync, rmSync, statSync } from 'node:fs';
import { dirname, join } from 'node:path';
import * as z from 'zod';
import { attempt } from '../../../state/errors.js';
import { asList, asRecord, field } from '../../../state/files/fields.js';
import { visibleIn } from '../../../state/files/folders.js';
import { parseJson } from '../../../state/files/json.js';
import { editJson } from '../../../state/files/json-edit.js';
import { isWithin } from '../../../state/files/paths.js';
import { readProse, readText } from '../../../state/files/read.js';
import { realPath } from '../../../state/files/real-path.js';
import type { Project } from '../../../state/project/project.js';
import { WOGIFLOW_HOOK } from '../../../state/project/wogiflow-hooks.js';
import { confined } from '../../../state/store/confined.js';
import { updateFile } from '../../../state/store/update-file.js';
import { clip, compactTime, list } from '../../../state/text/phrases.js';
import { oneLine } from '../../../state/text/printable.js';
import { isGenerated, withoutGenerated } from './wogiflow/generated.js';
import { Mentions } from './wogiflow/mentions.js';
import { withoutOrders } from './wogiflow/orders.js';
import { readTemplate } from './wogiflow/template.js';

export interface Step {
  file: string;
  does: string;
  /** Undefined removes the file. */
  text: string | undefined;
}

const NOTE =
  "Work in this project runs as tasks through wogi's tools, which say what to do at each step. wogi keeps the queue, the request log and the maps. WogiFlow's hooks and scripts are no longer used.";

const SHOWN_PER_FILE = 8;

const MEMORY_FILES = ['CLAUDE.md', '.claude/CLAUDE.md', 'CLAUDE.local.md', 'AGENTS.md'];
const INSTRUCTION_FOLDERS = ['commands', 'skills', 'agents', 'rules', 'docs'].map((name) => `.claude/${name}`);

const NAMED_AS_ITS = /^\.claude\/(commands|skills|agents)\/wogi-/;
/** Its manual, and its phase files, which would win over wogi's. A person may keep files of their own there too. */
const ITS_PLACES = /^\.claude\/docs\/(phases\/|knowledge-base\/|commands\.md$)/;

/** What taking a project over from WogiFlow changes. Its tasks, logs, maps and rules in `.workflow/` stay as they are. */
export function planTakeOver(project: Project): Step[] {
  const read = (file: string): string | undefined => readProse(join(project.root, file));
  const settings = ['.claude/settings.json', '.claude/settings.local.json'].flatMap((file): Step[] => {
    const text = read(file);
    return text && WOGIFLOW_HOOK.test(text)
      ? [{ file, does: "remove WogiFlow's hooks, and keep all else", text: withoutItsHooks(file, text) }]
      : [];
  });

  const mentions = new Mentions(project.root);
  const instructions = instructionFiles(project).flatMap((file): Step | Step[] => {
    if (NAMED_AS_ITS.test(file)) return { file, does: 'remove', text: undefined };
    const text = read(file) ?? '';
    if (!mentions.any(text)) return [];
    if (ITS_PLACES.test(file)) return { file, does: 'remove', text: undefined };
    return rewrite(project, file, text, mentions) ?? [];
  });
  return [...settings, ...instructions];
}

/** Whether WogiFlow's instructions are still in a project that has lost its hooks, as a clone may have. */
export function hasWogiFlowInstructions({ root }: Project): boolean {
  const text = attempt(() => readText(join(root, 'CLAUDE.md'))) ?? '';
  return isGenerated(text) && !text.includes(NOTE);
}

/** The Markdown that claude reads or is sent to. A link counts once, and not at all if it leads out of the project. */
function instructionFiles({ root, workTree }: Project): string[] {
  const inFolders = INSTRUCTION_FOLDERS.flatMap((folder) =>
    visibleIn(join(root, folder), { recursive: true })
      .filter((name) => name.endsWith('.md'))
      .sort()
      .map((name) => join(folder, name)),
  );
  const byTarget = new Map<string, string>();
  for (const file of [...MEMORY_FILES, ...inFolders]) {
    const target = realPath(join(root, file));
    const isFile = attempt(() => statSync(target).isFile());
    if (isFile && isWithin(target, workTree) && !byTarget.has(target)) byTarget.set(target, file);
  }
  return [...byTarget.values()];
}

function rewrite({ root }: Project, file: string, before: string, mentions: Mentions): Step | undefined {
  const isItsOwn = MEMORY_FILES.includes(file) && isGenerated(before);
  const own = isItsOwn ? withoutGenerated(before, mentions, readTemplate(root)) : undefined;
  const { text, removed } = withoutOrders(own?.text ?? before, mentions);
  const getsNote = (file === 'CLAUDE.md' || isItsOwn) && !text.includes(NOTE);
  if (text === before && !getsNote) return undefined;

  const changes = [
    getsNote && 'say that wogi has taken over',
    own !== undefined && own.text !== before && "remove WogiFlow's own instructions",
    removed.length > 0 && 'remove these words:',
  ];
  const does = [
    list(changes.filter((change) => change !== false)),
    ...(own?.wholeChapters ?? []).map((title) => `      all under "${oneLine(title)}"`),
    ...removed.slice(0, SHOWN_PER_FILE).map((words) => `      ${clip(oneLine(words), 100)}`),
    ...(removed.length > SHOWN_PER_FILE ? [`      and ${removed.length - SHOWN_PER_FILE} more`] : []),
  ].join('\n');
  return { file, does, text: getsNote ? `${text.trim()}\n\n${NOTE}\n`.trimStart() : text };
}

function withoutItsHooks(file: string, text: string): string {
  const isIts = (hook: unknown): boolean =>
    WOGIFLOW_HOOK.test(JSON.stringify([field(hook, 'command'), field(hook, 'args')]));
  return Object.entries(asRecord(field(parseJson(file, text, z.unknown()), 'hooks'))).reduce(
    (json, [event, groups]) => {
      const kept = asList(groups).flatMap((group) => {
        const hooks = asList(field(group, 'hooks'));
        if (!hooks.some(isIts)) return isIts(group) ? [] : [group];
        return hooks.every(isIts) ? [] : [{ ...asRecord(group), hooks: hooks.filter((hook) => !isIts(hook)) }];
      });
      return editJson(json, ['hooks', event], kept.length > 0 ? kept : undefined);
    },
    text,
  );
}

/** Backs up every file before it changes any, and returns where. */
export async function takeOver(project: Project, steps: Step[]): Promise<string> {
  const backup = join(project.root, '.workflow/backups', `wogiflow-${compactTime()}`);
  for (const path of [backup, ...steps.map(({ file }) => dirname(join(project.root, file)))]) confined(project, path);
  // The project's own .gitignore is the person's, so the folder ignores itself.
  await updateFile(project, join(dirname(backup), '.gitignore'), (text = '*\n') => text);
  for (const { file } of steps)
    if (existsSync(join(project.root, file)))
      cpSync(join(project.root, file), join(backup, file), { dereference: true });
  for (const { file, text } of steps) {
    if (text === undefined) rmSync(join(project.root, file));
    else await updateFile(project, join(project.root, file), () => text);
  }
  return backup;
}
