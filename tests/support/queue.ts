import { readdirSync } from 'node:fs';
import { bash, call } from './sandbox.js';

export const QUEUE = '.workflow/state/ready.json';

export const wogi = (name, input = {}) => call(`mcp__wogi__${name}`, input);
export const DONE = wogi('task_done', { summary: 'It is written now.' });

/** A small task whose title, `make-ID.`, is its cue for the scripted model. */
export const task = (id, fields = {}) => ({ id, title: `make-${id}.`, type: 'feature', level: 'L3', ...fields });
export const write = (id) => bash(`echo ${id} > ${id}.txt`);

/** For tests that are about something else than proof. */
export const CHECKS_ONLY = { proof: 'checks', reviewers: { evaluator: false } };

/** Makes the sandbox a repository in workflow mode with these tasks queued. Unless scripted otherwise, each writes its file. */
export async function withQueue(box, tasks, script = {}, config = {}) {
  box.write({
    [QUEUE]: { ready: tasks },
    '.workflow/config.json': { ...CHECKS_ONLY, ...config },
    'README.md': 'A shop.\n',
  });
  box.sh('git init -q && git add -A && git commit -qm start');
  return box.serve({ ...Object.fromEntries(tasks.map(({ id, title }) => [title, [write(id), DONE]])), ...script });
}

export const subjects = (box) => box.sh('git log --reverse --format=%s').split('\n').slice(1);

export const summaries = (box) =>
  readdirSync(box.path('.workflow/state'))
    .filter((name) => name.startsWith('autonomous-run-summary-') && name.endsWith('.json'))
    .map((name) => JSON.parse(box.read(`.workflow/state/${name}`)))
    .sort((a, b) => a.startedAt.localeCompare(b.startedAt));
