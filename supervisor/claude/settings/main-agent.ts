import { join } from 'node:path';
import { attempt } from '../../../state/errors.js';
import { field } from '../../../state/files/fields.js';
import { visibleIn } from '../../../state/files/folders.js';
import { readText } from '../../../state/files/read.js';
import { type Project, showPath } from '../../../state/project/project.js';
import { type Argument, flagValue } from '../cli/arguments.js';
import type { NamedSettings } from './stack.js';

/** The agent that claude runs as, by `--agent` or the `agent` setting. */
export interface MainAgent {
  /** Where it is defined, for a message. */
  source: string;
  /** Undefined if it has all tools. */
  tools: string[] | undefined;
  disallowedTools: string[] | undefined;
}

/** Undefined also for an agent whose definition wogi does not find, such as a plugin's. */
export function readMainAgent(
  project: Project,
  args: readonly Argument[],
  layers: readonly NamedSettings[],
): MainAgent | undefined {
  const name = flagValue(args, '--agent') ?? layers.map(({ settings }) => settings.agent).findLast(Boolean);
  if (typeof name !== 'string') return undefined;

  const passed: unknown = attempt(() => JSON.parse(flagValue(args, '--agents') ?? '')[name]);
  if (passed) return agentOf('--agents', (key) => field(passed, key));

  const folders = [join(project.cwd, '.claude'), join(project.workTree, '.claude'), project.claudeHome];
  const paths = folders.flatMap((each) => visibleIn(join(each, 'agents')).map((file) => join(each, 'agents', file)));
  for (const path of paths) {
    const head = /^---\s*\n([\s\S]*?)\n---/.exec(attempt(() => readText(path)) ?? '')?.[1] ?? '';
    if (wordsIn(valueIn(head, 'name'))?.join(' ') === name)
      return agentOf(showPath(project, path), (key) => valueIn(head, key));
  }
  return undefined;
}

const agentOf = (source: string, read: (key: string) => unknown): MainAgent => ({
  source,
  tools: wordsIn(read('tools')),
  disallowedTools: wordsIn(read('disallowedTools')),
});

/** A key's line, with the list under it. This runs before claude starts, where loading a YAML parser would delay it. */
const valueIn = (head: string, key: string): string | undefined =>
  new RegExp(`^${key}:(.*(?:\\n[ \\t-].*)*)`, 'm').exec(head)?.[1];

const wordsIn = (value: unknown): string[] | undefined => String(value ?? '').match(/[\w*][\w*-]*/g) ?? undefined;
