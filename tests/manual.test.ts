import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { expect, test } from 'vitest';
import { COMMANDS } from '../bin/usage/command-table.js';
import { OWN_FLAGS } from '../bin/usage/help.js';
import { GATES } from '../gates/catalogue.js';
import { defaultUserConfig } from '../gates/config/user-config.js';
import { mergeAutonomy } from '../state/config/autonomy-config.js';
import { ownWorkflows, readDefinition } from '../state/workflow/definitions.js';
import { CLAUDE_SYNTAX } from '../supervisor/claude/cli/arguments.js';
import { loadSettings } from '../supervisor/platform/load-settings.js';
import { Bindings, KEY_TABLE } from '../tui/input/key-table.js';
import { CONFIG_KEYS } from './releases/interface.js';
import { ROOT } from './support/repo.js';
import { sandbox } from './support/test-sandbox.js';

const pages = (...names) => names.map((name) => readFileSync(join(ROOT, `docs/${name}.md`), 'utf8')).join('\n');

const namesIn = (folder) => readdirSync(join(ROOT, folder), { recursive: true });
const PAGES = namesIn('docs').flatMap((name) => /(.*)\.md$/.exec(name)?.[1] ?? []);
const MANUAL = pages(...PAGES);
const lacking = (text, wanted) => wanted.filter((each) => !text.includes(each));

test.each(Object.entries(COMMANDS))('the manual has the command %s, and its flags', (name, { flags = {} }) => {
  expect(lacking(pages('usage'), [`\`wogi ${name}`])).toEqual([]);
  expect(
    lacking(
      MANUAL,
      Object.keys(flags).map((flag) => `--${flag}`),
    ),
  ).toEqual([]);
});

test("the manual has wogi's own flags, and names no command that is not there", () => {
  expect(
    lacking(
      pages('usage'),
      Object.keys(OWN_FLAGS).map((flag) => `--${flag}`),
    ),
  ).toEqual([]);
  const named = MANUAL.match(/(?<=`wogi |^\$ wogi )[a-z]+/gm);
  expect(named.filter((name) => !(name in COMMANDS) && !CLAUDE_SYNTAX.subcommands.has(name))).toEqual([]);
});

test.each(GATES.map(({ id }) => id))('the gate %s has its file, its test and its entry in the manual', (id) => {
  const tests = namesIn('tests/gates').filter((name) => name.endsWith('.test.ts'));
  const table = readFileSync(join(ROOT, 'tests/gates/workflow/gates.test.ts'), 'utf8');
  expect({
    file: ['safety', 'workflow'].some((set) => existsSync(join(ROOT, `gates/${set}/${id}.ts`))),
    test:
      tests.some((name) => basename(name) === `${id}.test.ts`) ||
      new RegExp(`^ {4}'?${id}'?: \\[|^test.*'${id}`, 'm').test(table),
    entry: new RegExp(`^(#+ ${id}$|\\| \`${id}\`)`, 'm').test(MANUAL),
  }).toEqual({ file: true, test: true, entry: true });
});

test('the manual has every config key', () => {
  const keys = Object.values(CONFIG_KEYS)
    .flat()
    .map((key) => key.split('.').at(-1));
  expect(
    keys.filter((key) => !new RegExp(`[\`."]${key}[\`."]|^#+ ${key}$|\\b(?=L\\d)${key}`, 'm').test(MANUAL)),
  ).toEqual([]);
});

test('every link in the manual leads to a page and a heading', () => {
  const anchors = (path) =>
    readFileSync(path, 'utf8')
      .match(/(?<=^#+ ).*/gm)
      .map((heading) =>
        heading
          .toLowerCase()
          .replace(/[^\w -]/g, '')
          .replaceAll(' ', '-'),
      );
  const broken = ['README.md', 'CONTRIBUTING.md', ...PAGES.map((name) => `docs/${name}.md`)].flatMap((page) =>
    [...readFileSync(join(ROOT, page), 'utf8').matchAll(/\]\(([\w./-]*)(?:#([\w-]+))?\)/g)].flatMap(
      ([link, file, anchor]) => {
        const path = file ? join(ROOT, page, '..', file) : join(ROOT, page);
        return existsSync(path) && (!anchor || anchors(path).includes(anchor)) ? [] : `${page} ${link}`;
      },
    ),
  );
  expect(broken).toEqual([]);
});

test('every config, rules file and workflow in the manual is accepted', async () => {
  const examples = [...MANUAL.matchAll(/^```(?:json|yaml)\n([^`]*)```/gm)].map(([, text]) => text);
  const homes = [
    [/^rules:/, '.workflow/damage-control.yaml'],
    [/^steps:/m, '.workflow/workflows/mine.yaml'],
    [/"members"/, 'wogi-workspace.json'],
    [/"scripts"/, '.workflow/config.json'],
    [/^\{/, '../.config/wogi/config.json'],
  ];
  expect(examples.length).toBeGreaterThan(4);
  for (const text of examples) {
    const { located } = sandbox({ files: { [homes.find(([shape]) => shape.test(text))[1]]: text } });
    const { problems, user } = await loadSettings(located);
    new Bindings(user.keys, '');
    for (const name of ownWorkflows(located)) readDefinition(located, name);
    expect(problems).toEqual([]);
  }
});

test.each(KEY_TABLE)('the manual has the keys of $action', ({ action, does }) => {
  const keys = new Bindings({}, '').labels(action).map((label) => `\`${label}\``);
  expect(pages('screen')).toContain(`| \`${action}\` | ${keys.join(', ')} | ${does} |`);
});

test.each(Object.entries(defaultUserConfig().checkpoints))('the manual has the default of %s', (key, value) => {
  expect(pages('config')).toContain(`| \`checkpoints.${key}\` | ${value} |`);
});

test.each(
  Object.entries(mergeAutonomy(defaultUserConfig(), defaultUserConfig())).filter(
    ([key]) => !['models', 'reset', 'authority'].includes(key),
  ),
)('the manual has the default of autonomy.%s', (key, value) =>
  expect(pages('autonomy')).toContain(`| \`autonomy.${key}\` | \`${JSON.stringify(value)}\` |`),
);

test('each source file that the docs name exists', () => {
  const docs = ['CONTRIBUTING.md', ...readdirSync(join(ROOT, 'docs')).map((name) => `docs/${name}`)];
  const named = docs.flatMap(
    (doc) => readFileSync(join(ROOT, doc), 'utf8').match(/(?<=`)[a-z]+\/[\w/.-]+\.ts(?=`)/g) ?? [],
  );
  expect(named).toContain('landing/landing.ts');
  expect(named.filter((path) => ![path, `supervisor/${path}`].some((each) => existsSync(join(ROOT, each))))).toEqual(
    [],
  );
});
