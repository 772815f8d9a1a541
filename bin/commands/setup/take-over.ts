import { cpSync, existsSync, rmSync } from 'node:fs';
import { dirname, join } from 'node:path';
import * as z from 'zod';
import { asList, asRecord, field } from '../../../state/files/fields.js';
import { visibleIn } from '../../../state/files/folders.js';
import { parseJson } from '../../../state/files/json.js';
import { editJson } from '../../../state/files/json-edit.js';
import { readProse } from '../../../state/files/read.js';
import { WOGIFLOW_HOOK } from '../../../state/project/mode.js';
import type { Project } from '../../../state/project/project.js';
import { confined } from '../../../state/store/confined.js';
import { updateFile } from '../../../state/store/update-file.js';
import { clip, compactTime } from '../../../state/text/phrases.js';
import { oneLine } from '../../../state/text/printable.js';

export interface Step {
  file: string;
  does: string;
  /** Undefined removes the file. */
  text: string | undefined;
}

const ITS_COMMANDS = /\/wogi-[a-z]|\bwogi ?flow\b|scripts\/flow(?![\w.-])|`flow [a-z]/i;
/** A line that lists a command or says to use one. Any other that mentions one may be a rule of the person's, and stays. */
const DIRECTS =
  /^\W*(\/wogi-|(scripts\/)?flow )|\b(run|use|invoke|call|through|via)\W+(\/wogi-|(scripts\/)?flow |wogi ?flow)/i;
const NOTE =
  "Work in this project runs as tasks through wogi's tools, which say what to do at each step. WogiFlow's hooks, scripts and commands are gone, except /wogi-start.";

/** What taking a project over from WogiFlow changes. Its tasks, logs, maps and rules in `.workflow/` stay as they are. */
export function planTakeOver({ root }: Project): Step[] {
  const read = (file: string): string | undefined => readProse(join(root, file));
  const settings = ['.claude/settings.json', '.claude/settings.local.json'].flatMap((file): Step[] => {
    const text = read(file);
    return text && WOGIFLOW_HOOK.test(text)
      ? [{ file, does: "remove WogiFlow's hooks, and keep all else", text: withoutItsHooks(file, text) }]
      : [];
  });
  const commands = visibleIn(join(root, '.claude/commands'))
    .filter((name) => /^wogi-.*\.md$/.test(name))
    .map((name) => join('.claude/commands', name));
  // A project's phase files win over wogi's, so those that send the agent to WogiFlow's scripts must go too.
  const phases = visibleIn(join(root, '.claude/docs/phases'))
    .map((name) => join('.claude/docs/phases', name))
    .filter((file) => file.endsWith('.md') && ITS_COMMANDS.test(read(file) ?? ''));
  const memory = read('CLAUDE.md');
  const goes = (line: string): boolean => ITS_COMMANDS.test(line) && DIRECTS.test(line);
  const lines = memory?.split('\n') ?? [];
  const [kept, gone] = [lines.filter((line) => !goes(line)).join('\n'), lines.filter(goes)];
  return [
    ...settings,
    ...[...commands, ...phases].map((file) => ({ file, does: 'remove', text: undefined })),
    ...(ITS_COMMANDS.test(memory ?? '')
      ? [
          {
            file: 'CLAUDE.md',
            does: [
              'say that wogi has taken over, and remove:',
              ...gone.map((line) => `      ${clip(oneLine(line), 100)}`),
            ].join('\n'),
            text: `${kept.trim()}\n\n${NOTE}\n`.trimStart(),
          },
        ]
      : []),
  ];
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
  for (const { file } of steps)
    if (existsSync(join(project.root, file)))
      cpSync(join(project.root, file), join(backup, file), { dereference: true });
  for (const { file, text } of steps) {
    if (text === undefined) rmSync(join(project.root, file));
    else await updateFile(project, join(project.root, file), () => text);
  }
  return backup;
}
