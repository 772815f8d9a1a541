import { execFileSync } from 'node:child_process';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import * as z from 'zod';
import { deferralIntent } from '../gates/prompts/deferral-intent.js';
import { correctionIn, lessonIntent } from '../gates/prompts/lesson-intent.js';
import { parseJson } from '../state/files/json.js';
import { editJson, putJson, takeJson } from '../state/files/json-edit.js';
import { decodeText } from '../state/files/text.js';
import { readSection, writeSection } from '../state/rules/rule-section.js';
import { readSpec, writeSpec } from '../state/tasks/spec.js';
import { cellsOf, tableRow } from '../state/text/markdown.js';
import { shellQuote } from '../state/text/phrases.js';
import { oneLine, printable } from '../state/text/printable.js';
import { maskSecrets } from '../state/text/secrets.js';
import { parseClaudeArguments, toWords } from '../supervisor/claude/cli/arguments.js';
import { parseKey } from '../tui/input/keys.js';
import { sandbox } from './support/test-sandbox.js';

const holds = (numRuns, ...property) => fc.assert(fc.property(...property), { seed: 1, numRuns });
const made = (pieces, joint = '') =>
  fc.array(fc.constantFrom(...pieces), { maxLength: 12 }).map((parts) => parts.join(joint));
const markdown = made([...'ab |\\`*#>-:"\n名', '**Scope**:', '```', '- [ ] ', '<!--', '-->', '## ']);
const words = markdown.map((text) => oneLine(`x${text}`));

test('a text reads the same in every encoding', () =>
  holds(1000, fc.string({ unit: 'grapheme' }), (tail) => {
    const text = `{${tail.replaceAll('\0', '')}\n`;
    const marked = `\ufeff${text.replaceAll('\n', '\r\n')}`;
    const forms = [
      Buffer.from(text),
      Buffer.from(marked),
      Buffer.from(text, 'utf16le'),
      Buffer.from(marked, 'utf16le').swap16(),
    ];
    expect(forms.map(decodeText)).toEqual(forms.map(() => text));
  }));

test("claude's arguments are passed on as they came", () =>
  holds(
    3000,
    fc.array(fc.constantFrom('-p', '--', '--model', '--model=x', '-pc', '--add-dir', '-r', 'a', '', '-', '--new')),
    (args) => {
      expect(toWords(parseClaudeArguments(args))).toEqual(args);
    },
  ));

test("a table's cells come back as they went in", () =>
  holds(3000, fc.array(words, { minLength: 1 }), (cells) => {
    expect(cellsOf(tableRow(cells))).toEqual(cells);
  }));

test('a rule comes back as it was written, also over an older one', () =>
  holds(3000, words, words, markdown, (text, reason, tail) => {
    const draft = { text, reason, forbid: `x${tail}`, globs: ['src/**'] };
    const older = writeSection({ text: 'Old', reason: 'Why', globs: [] });
    for (const old of [undefined, older]) expect(readSection(writeSection(draft, old))).toMatchObject(draft);
  }));

test("a spec's criteria and commands come back as they were written", async () => {
  const [{ located }, task] = [sandbox(), { id: 'a', title: 'A', criteria: [], commands: new Map() }];
  for (const [summary, text, tail] of fc.sample(fc.tuple(markdown, words, markdown), { seed: 1, numRuns: 300 })) {
    const criteria = [{ text, command: `x${tail}x` }];
    await writeSpec(located, task, { summary, files: ['a.js'], criteria });
    expect(readSpec(located, task)).toMatchObject({ files: ['a.js'], criteria });
  }
});

test('a quoted word reaches the shell unchanged', () => {
  const sample = fc.sample(made([...'a \'"$`\\*;\n名-~!']), { seed: 1, numRuns: 500 });
  expect(
    execFileSync('sh', ['-c', `printf '%s\\0' ${sample.map(shellQuote).join(' ')}`], { encoding: 'utf8' }).split('\0'),
  ).toEqual([...sample, '']);
});

test('no control sequence survives being made printable', () =>
  holds(3000, made([...'\x1b[]P\\\x07\x9b\r0;ma\u202e']), (text) => !/[\p{Cc}\u202e]/u.test(printable(text))));

test('a token is masked wherever it stands', () =>
  holds(
    1000,
    markdown,
    markdown,
    (before, after) => !maskSecrets(`${before} ghp_${'aB3'.repeat(12)} ${after}`).includes('aB3'),
  ));

test('no key sequence or prompt makes its parser throw, and a question grants nothing', () => {
  holds(3000, made([...'\x1b[O;:~u019AZ', '27', '99999999999']), (bytes) => void parseKey(bytes));
  holds(
    3000,
    made('defer F5 all the low ones and not never no from now on later " ( fix only'.split(' '), ' '),
    (prompt) => {
      for (const parse of [lessonIntent, correctionIn]) parse(prompt);
      expect(deferralIntent(`should we ${prompt}?`, [])?.kind).not.toBe('grant');
    },
  );
});

test('taking any item out of JSON, however it is laid out, and putting it back, keeps the data and every comment', () => {
  const gap = made(['', ' ', '\n', '\n  ', ' // a, "b"]\n', '/* c, */']);
  const members = fc.array(fc.tuple(gap, fc.constantFrom('1', '"x, //"', '{"id": "a"}', '[]'), gap), {
    minLength: 1,
    maxLength: 4,
  });
  const read = (text) => parseJson('', text, z.unknown());
  const comments = (text) => text.match(/\/\/ a|\/\* c/g)?.length ?? 0;
  holds(3000, members, fc.nat(), fc.option(gap), (parts, pick, trailing) => {
    const text = `{"Old": [${parts.map((part) => part.join('')).join()}${trailing === null ? '' : `,${trailing}`}], "new": []}`;
    const [index, old] = [pick % parts.length, read(text).Old];
    const { rest, items } = takeJson(text, ['old'], [index]);
    const moved = putJson(rest, ['new'], items);
    expect([read(moved), comments(moved)]).toEqual([
      { Old: old.toSpliced(index, 1), new: [old[index]] },
      comments(text),
    ]);
    const both = putJson(putJson(text, ['old'], items), ['old'], items, 'first');
    expect(read(both).Old).toEqual([old[index], ...old, old[index]]);
    const odd = takeJson(text, ['old'], [0, 2, 3]);
    expect([read(odd.rest).Old, comments(odd.rest + odd.items)]).toEqual([old.slice(1, 2), comments(text)]);
    expect(read(editJson(moved, ['old'], undefined))).toEqual({ new: [old[index]] });
  });
});
