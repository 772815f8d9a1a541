import { dirname } from 'node:path';
import { expect, test } from 'vitest';
import { cyclesIn, IMPORTS, LAYERS, reachedFrom, SOURCES } from './support/imports.js';

/** A folder imports only those before it. */
const SUPERVISOR = 'protocol platform claude safety knowledge verify landing tasks agent run server'.split(' ');

const own = IMPORTS.filter(({ to }) => SOURCES.has(to));
const layerOf = (file) => file.split('/')[0];
const partOf = (file) => (layerOf(file) === 'supervisor' ? file.split('/')[1] : undefined);
const describe = (imports) => imports.map(({ from, to }) => `${from} → ${to}`);
const filesMatching = (pattern) => [...SOURCES].filter(([, text]) => pattern.test(text)).map(([file]) => file);

/** The ways by which these files come to run a module that touches the machine. */
function waysToTheMachine(files) {
  const edges = IMPORTS.filter(({ isType }) => !isType).map(({ from, to }) => [from, to]);
  return [...reachedFrom(files, edges)]
    .filter(([module]) => /^(node:(fs|child_process|net|https?|os|timers)|execa|node-pty|proper-lockfile)/.test(module))
    .map(([, way]) => way);
}

test('the checks below can see imports, cycles and indirect ways', () => {
  expect(IMPORTS).toContainEqual({ from: 'gates/catalogue.ts', to: 'gates/workflow/strike.ts', isType: false });
  expect(IMPORTS).toContainEqual({ from: 'bin/lazy.ts', to: 'bin/run/print.ts', isType: false });
  expect(IMPORTS).toContainEqual({ from: 'tui/app.ts', to: 'supervisor/protocol/client.ts', isType: true });
  expect(
    cyclesIn([
      ['a', 'b'],
      ['b', 'c'],
      ['c', 'b'],
    ]),
  ).toEqual(['b → c → b']);
  expect(waysToTheMachine(['state/tasks/queue.ts'])).not.toEqual([]);
});

test('the layers import one way', () => {
  expect(describe(own.filter(({ from, to }) => LAYERS.indexOf(layerOf(to)) < LAYERS.indexOf(layerOf(from))))).toEqual(
    [],
  );
});

test("the supervisor's folders import one way, types included", () => {
  const folders = new Set([...SOURCES.keys()].flatMap((file) => partOf(file) ?? []));
  expect([...folders].sort()).toEqual(SUPERVISOR.toSorted());

  const inside = own.filter(({ from, to }) => partOf(from) && partOf(to));
  expect(
    describe(inside.filter(({ from, to }) => SUPERVISOR.indexOf(partOf(to)) > SUPERVISOR.indexOf(partOf(from)))),
  ).toEqual([]);
});

test('no files import each other in a circle', () => {
  expect(cyclesIn(own.map(({ from, to }) => [from, to]))).toEqual([]);
});

test('no folders import each other in a circle, at any depth', () => {
  expect(cyclesIn(own.map(({ from, to }) => [dirname(from), dirname(to)]))).toEqual([]);
});

test('of the supervisor, the TUI knows only the protocol', () => {
  expect(
    describe(own.filter(({ from, to }) => layerOf(from) === 'tui' && partOf(to) && partOf(to) !== 'protocol')),
  ).toEqual([]);
});

test('only the TUI knows Ink and React, and only claude/ starts a pseudo-terminal', () => {
  expect(describe(IMPORTS.filter(({ from, to }) => layerOf(from) !== 'tui' && /^(ink|react)/.test(to)))).toEqual([]);
  expect(describe(IMPORTS.filter(({ from, to }) => partOf(from) !== 'claude' && to === 'node-pty'))).toEqual([]);
});

test('what runs before claude starts loads no large package, since each would delay the start', () => {
  const edges = IMPORTS.filter(({ isType }) => !isType).map(({ from, to }) => [from, to]);
  const packages = [...reachedFrom(['bin/main.ts'], edges).keys()].filter(
    (module) => !SOURCES.has(module) && !/^node:|\.md$/.test(module),
  );
  expect(packages.sort()).toEqual(['jsonc-parser', 'node-pty']);
});

test('zod is imported as a namespace, so that the bundle leaves out what is not used', () => {
  expect(filesMatching(/import \{[^}]*\bz\b[^}]*\} from 'zod'/)).toEqual([]);
});

test('only tasks/ writes the queue, the ledger and the questions', () => {
  const isOutside = (file) => partOf(file) !== 'tasks';
  expect(describe(own.filter(({ from, to }) => to.startsWith('supervisor/tasks/store/') && isOutside(from)))).toEqual(
    [],
  );

  const writers = filesMatching(/(updateFile|write\w+|rm\w*)\([^;]*?\b(queue|archive|ledger|questions)Path\(/);
  expect(writers).toContain('supervisor/tasks/store/queue.ts');
  expect(writers.filter(isOutside)).toEqual([]);
});

test('only landing/ commits', () => {
  expect(
    filesMatching(/\[\s*'commit(-tree)?',/).filter((file) => layerOf(file) !== 'gates' && partOf(file) !== 'landing'),
  ).toEqual([]);
});

test("the gates, and a run's decisions, reach nothing that touches the machine", () => {
  const pure = [...SOURCES.keys()].filter((file) => /^(gates|supervisor\/run\/decisions)\//.test(file));
  expect(waysToTheMachine(pure)).toEqual([]);
});

test('a run and the restart loop read the time only from the clock that they are given', () => {
  const readers = filesMatching(/Date\.now\(|new Date\(\)|performance\.now\(|\bset(Timeout|Interval|Immediate)\b/);
  expect(readers.filter((file) => /^supervisor\/(run|claude\/restart)\//.test(file))).toEqual([]);
});

test('nothing waits synchronously for a process, a lock or a flush to disk', () => {
  expect(
    filesMatching(/Atomics\.wait|\b(exec|execFile|execa|spawn|fsync|fdatasync)Sync\b|Sync\([^;]*flush: true/),
  ).toEqual([]);
});
