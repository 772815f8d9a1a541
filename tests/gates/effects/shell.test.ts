import { symlinkSync } from 'node:fs';
import fc from 'fast-check';
import { afterAll, describe, expect, test } from 'vitest';
import { describeEffect } from '../../../gates/effects/describe.js';
import { mayChangeFiles } from '../../../gates/effects/effect.js';
import { showPath } from '../../../state/project/project.js';
import { effectsIn, judge } from '../../support/judge.js';
import { readCases } from '../../support/repo.js';
import { Sandbox } from '../../support/sandbox.js';

const box = new Sandbox({ fixture: true });
symlinkSync('src', box.path('source'));
symlinkSync('src/app.js', box.path('entry.js'));
symlinkSync('src/later.js', box.path('dangling.js'));
afterAll(() => box.close());

const changes = (call) =>
  effectsIn(box, call)
    .filter(({ kind }) => !['run', 'read'].includes(kind))
    .map((effect) =>
      effect.kind === 'unknown'
        ? 'unknown'
        : `${effect.kind} ${describeEffect(effect, (path) => showPath(box.located, path)).replace(/, .*/, '')}`,
    );

test.each([
  ['echo 1 > a; echo 2 >> b && echo 3 &> c || echo 4 >| d', ['write a', 'write b', 'write c', 'write d']],
  ['ls 2>&1 >/dev/null 2> errors.txt', ['write errors.txt']],
  ['cat notes.txt | tee a b | wc -l', ['write a', 'write b']],
  ['(cd src && rm app.js); rm notes.txt', ['delete src/app.js', 'delete notes.txt']],
  ['{ cd src; rm app.js; }; rm util.js', ['delete src/app.js', 'delete src/util.js']],
  ['cd src | cat; rm notes.txt', ['delete notes.txt']],
  ['cd missing; rm notes.txt', ['delete notes.txt']],
  ['mkdir new; cd new; rm notes.txt', ['write new', 'delete new/notes.txt']],
  ['pushd src; popd; cd docs; cd -; rm a', ['delete a']],
  ['cd "$SOMEWHERE" && rm -rf src', ['unknown']],
  [
    'echo "$(rm a)" `rm b` <(rm c) $((1 + $(rm d))) ${X:-$(rm e)}',
    ['delete a', 'delete b', 'delete c', 'delete d', 'delete e'],
  ],
  ['for f in a b; do rm "$f.txt"; done', ['delete a.txt', 'delete b.txt']],
  ['while read f; do rm "$f"; done < notes.txt', ['unknown']],
  [
    'if true; then rm a; elif rm b; then :; else rm c; fi; case x in x) rm d;; esac',
    ['delete a', 'delete b', 'delete c', 'delete d'],
  ],
  ['D=src; export F=app.js; rm "$D/${F}"', ['delete src/app.js']],
  ['TWO="a b"; rm $TWO "$TWO"', ['delete a', 'delete b', 'delete a b']],
  ['wipe() { rm "$1"; }; wipe a', ['delete a']],
  ['loop() { loop; }; loop', ['unknown']],
  ['rm src/*.js', ['delete src/app.js', 'delete src/util.js']],
  ["rm 'src/*.js' src/\\*.ts", ['delete src/*.js', 'delete src/*.ts']],
  ['rm src/{app,util}.js', ['delete src/app.js', 'delete src/util.js']],
  [
    'rm ~/a "$HOME/b" "$(pwd)/c" "$(git rev-parse --show-toplevel)/d"',
    ['delete ~/a', 'delete ~/b', 'delete c', 'delete d'],
  ],
  ['rm -- -rf', ['delete -rf']],
  ['cat <<EOF\n$(rm a)\nEOF', ['delete a']],
  ["cat <<'EOF'\n$(rm a)\nEOF", []],
  ['env -i A=1 nice -n 5 timeout 3 sudo -u me command /bin/rm a', ['delete a']],
  ['env -C src rm app.js', ['delete src/app.js']],
  ['\\rm a; "r"m b; r\'\'m c', ['delete a', 'delete b', 'delete c']],
  ['bash -lc "cd src && sh -c \'rm app.js\'"', ['delete src/app.js']],
  ['sh -c \'rm "$1"\' _ a', ['delete a']],
  ['eval "rm a"; trap "rm b" EXIT', ['delete a', 'delete b']],
  ['echo "rm a" | bash', ['delete a']],
  ['bash <<EOF\nrm a\nEOF', ['delete a']],
  ['echo a b | xargs rm; echo c | xargs -I{} rm {}.txt', ['delete a', 'delete b', 'delete c.txt']],
  ['ls | xargs rm', ['unknown']],
  ['ls | xargs wc -l', []],
  ['sed -i.bak s/a/b/ notes.txt', ['write notes.txt.bak', 'write notes.txt']],
  ["sed -i '' -e s/a/b/ notes.txt", ['write notes.txt']],
  ["sed -n 's/a/b/w out' notes.txt", ['unknown']],
  ['perl -pi -e s/a/b/ notes.txt', ['write notes.txt', 'unknown']],
  ["awk '$1 > 2 { print $2 }' notes.txt", []],
  ['awk \'{ print > "out" }\' notes.txt', ['unknown']],
  ['sort -o a notes.txt; uniq -c a b; dd if=a of=c; truncate -s 0 d', ['write a', 'write b', 'write c', 'write d']],
  ['cp notes.txt docs; mv notes.txt memo.txt', ['write docs/notes.txt', 'write memo.txt', 'delete notes.txt']],
  [
    'echo 1 > source/new.js; echo 1 > entry.js; echo 1 > dangling.js',
    ['write src/new.js', 'write src/app.js', 'write src/later.js'],
  ],
  ['rm entry.js source; rm -r source/', ['delete entry.js', 'delete source', 'delete src']],
  ['./rm a; scripts/cat b; make; $EDITOR c', ['unknown', 'unknown', 'unknown', 'unknown']],
  ['rm a; if then', ['unknown', 'delete a']],
  ['git -C src checkout -- app.js', ['git discard src/app.js']],
  ['git -c alias.x="stash drop" x', ['git may drop commits from refs/stash']],
  ['git commit -m "rm -rf src; git reset --hard"', ['git commit']],
])('%s', (command, expected) => expect(changes(command)).toEqual(expected));

test.each([
  [{ tool: 'Write', input: { file_path: 'entry.js', content: '' } }, ['write src/app.js']],
  [{ tool: 'Edit', input: { file_path: 'a', old_string: 'x', new_string: 'y' } }, ['write a']],
  [{ tool: 'NotebookEdit', input: { notebook_path: 'n.ipynb', new_source: '' } }, ['write n.ipynb']],
  [{ tool: 'Monitor', input: { command: 'rm a' } }, ['delete a']],
  [{ tool: 'mcp__fs__write_file', input: { path: 'a', content: '' } }, ['write a', 'unknown']],
  [{ tool: 'mcp__hub__delete_file', input: { repo: 'r', path: 'a' } }, ['unknown']],
  [{ tool: 'PowerShell', input: { command: 'ls' } }, ['unknown']],
  [{ tool: 'CronCreate', input: { durable: true } }, ['unknown']],
  [{ tool: 'NextYearsTool', input: {} }, ['unknown']],
  [{ tool: 'Read', input: { file_path: 'a' } }, []],
  [{ tool: 'TaskCreate', input: {} }, []],
])('the tool call %j', (call, expected) => expect(changes(call)).toEqual(expected));

describe.each(readCases('commands.jsonl'))('$command', ({ command, changesFiles }) => {
  test('is not blocked, and is checkpointed if it changes files', async () => {
    expect(await judge(box, command)).toEqual({ decision: 'pass' });
    if (changesFiles) expect(effectsIn(box, command).some(mayChangeFiles)).toBe(true);
  });
});

test('parsing never throws or hangs', () => {
  const pieces =
    ' ; && || | & ( ) { } $( ` " \' \\ <<E \nE\n > >> < <( ${ $(( )) * ? [ ] {a,b} ~ $X = -rf -- . .. / src if then fi for in do done case esac f() cd rm mv cp ln sed -i find -exec xargs -I eval bash -c env git reset --hard push printf %s constructor __proto__ toString'.split(
      ' ',
    );
  const command = fc.oneof(
    fc.string({ unit: 'binary' }),
    fc
      .array(fc.constantFrom(...pieces, ' ', ' '), { maxLength: 30 })
      .chain((parts) => fc.constantFrom(parts.join(''), parts.join(' '))),
  );
  fc.assert(
    fc.property(command, (text) => Array.isArray(effectsIn(box, text))),
    { seed: 1, numRuns: 8000 },
  );
});

test.each([
  ['long', `echo ${'x'.repeat(1_100_000)}`],
  ['deep', `${'echo $('.repeat(200)}${')'.repeat(200)}`],
  ['explosive', `${Array.from({ length: 30 }, (_, n) => `f${n}() { f${n + 1}; f${n + 1}; }`).join('\n')}\nf0`],
])('a command too %s to judge is refused, not passed', async (_name, command) => {
  expect(await judge(box, command)).toMatchObject({
    decision: 'deny',
    reason: expect.stringContaining('cannot be judged'),
  });
});
