import * as z from 'zod';
import { COMMANDS } from '../../bin/usage/command-table.js';
import { OWN_FLAGS } from '../../bin/usage/help.js';
import { GATES } from '../../gates/catalogue.js';
import { configSchema } from '../../gates/config/project-config.js';
import { userConfig } from '../../gates/config/user-config.js';
import { eventSchema } from '../../state/session/events.js';
import { KEY_TABLE } from '../../tui/input/key-table.js';
import { QUEUE, task } from '../support/queue.js';
import { BYPASS, bash, Sandbox } from '../support/sandbox.js';

/** Every field of a JSON Schema, as a dotted path. */
const fieldsOf = (schema, path = '') =>
  [schema, schema.items, ...(schema.anyOf ?? [])].flatMap((part) =>
    Object.entries(part?.properties ?? {}).flatMap(([name, inner]) => [
      path + name,
      ...fieldsOf(inner, `${path}${name}.`),
    ]),
  );
const keysOf = (schema) => [...new Set(fieldsOf(z.toJSONSchema(schema, { unrepresentable: 'any' })))];

export const CONFIG_KEYS = { user: keysOf(userConfig), project: keysOf(configSchema) };

const named = (kind, name, parts = []) => `${kind} ${[name, ...parts].join(' ')}`;

/** All that a program can rely on: one line for each thing, with its parts. */
export async function publicInterface() {
  const box = await new Sandbox({ files: { '.workflow/config.json': {}, 'wogi-workspace.json': {} } }).serve({
    'make-a.': [bash('ls'), bash('ls')],
  });
  // Otherwise the tools that claude loads on demand are not in the request.
  await box.play([], { env: { ENABLE_TOOL_SEARCH: 'false' } });
  const tools = box.model.requests[0].tools.filter(({ name }) => name.startsWith('mcp__wogi__'));
  box.sh('rm wogi-workspace.json');
  const headless = async (queue, ...flags) => {
    box.write({ [QUEUE]: queue });
    return (await box.headless([...BYPASS, ...flags])).exitCode;
  };
  const exits = {
    usage: (await box.wogi(['task', '--none'])).exitCode,
    'no-claude': (await box.wogi(['-p', 'x'], { env: { WOGI_CLAUDE_BIN: 'none' } })).exitCode,
    done: await headless({}),
    'needs-person': await headless({ blocked: [task('a')] }),
    budget: await headless({ ready: [task('a')] }, '--max-turns', '1'),
  };
  await box.close();
  const groups = (keys) =>
    [...new Set(keys.map((key) => key.split('.')[0]))].map((top) => [
      top,
      keys.filter((key) => key.startsWith(`${top}.`)).map((key) => key.slice(top.length + 1)),
    ]);
  return [
    named('flags', 'wogi', Object.keys(OWN_FLAGS)),
    ...Object.entries(COMMANDS).map(([name, { verbs, flags = {} }]) =>
      named('command', name, [verbs ?? [], Object.keys(flags).map((flag) => `--${flag}`)].flat()),
    ),
    ...Object.entries(CONFIG_KEYS).flatMap(([file, keys]) =>
      groups(keys).map(([top, inner]) => named(`${file}-config`, top, inner)),
    ),
    named(
      'gates',
      'all',
      GATES.map(({ id }) => id),
    ),
    named(
      'keys',
      'all',
      KEY_TABLE.map(({ action }) => action),
    ),
    ...tools.map(({ name, input_schema }) => named('tool', name.slice(11), fieldsOf(input_schema))),
    ...eventSchema.options.map((event) => named('event', event.shape.type.value, keysOf(event).slice(1))),
    ...Object.entries(exits).map(([cause, code]) => named('exit', cause, [code])),
  ];
}
