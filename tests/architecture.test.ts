import { readdirSync, readFileSync } from 'node:fs';
import { dirname, join, relative, resolve } from 'node:path';
import { expect, test } from 'vitest';
import { ROOT } from './support/repo.js';

const LAYERS = ['bin', 'tui', 'supervisor', 'gates', 'state'];

const imports = LAYERS.flatMap((layer) =>
  readdirSync(join(ROOT, layer), { recursive: true })
    .filter((name) => /\.tsx?$/.test(name))
    .flatMap((name) => {
      const file = join(ROOT, layer, name);
      return [...readFileSync(file, 'utf8').matchAll(/(?:from |import\()'([^']+)'/g)].map(([, source]) => ({
        file: relative(ROOT, file),
        layer,
        target: source.startsWith('.') ? relative(ROOT, resolve(dirname(file), source)).split('/')[0] : source,
      }));
    }),
);

test('imports point one way', () => {
  expect(imports.length).toBeGreaterThan(100);
  expect(
    imports.filter(({ layer, target }) => LAYERS.includes(target) && LAYERS.indexOf(target) < LAYERS.indexOf(layer)),
  ).toEqual([]);
});

test('only the TUI knows Ink and React', () => {
  expect(imports.filter(({ layer, target }) => layer !== 'tui' && /^(ink|react)/.test(target))).toEqual([]);
});

test('the gates reach the machine only through their disk', () => {
  const touching = imports.filter(
    ({ layer, target }) => layer === 'gates' && /^(node:(fs|child_process|net|http)|execa)/.test(target),
  );
  expect(touching.map(({ file }) => file)).toEqual(['gates/effects/disk.ts']);
});
