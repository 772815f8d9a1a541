import { readdirSync, readFileSync } from 'node:fs';
import { dirname, join, relative } from 'node:path';
import { ROOT } from './repo.js';

export const LAYERS = ['bin', 'tui', 'supervisor', 'gates', 'state'];

/** The text of each source file, by its path from the repository's top. */
export const SOURCES = new Map(
  LAYERS.flatMap((layer) => readdirSync(join(ROOT, layer), { recursive: true }).map((name) => join(layer, name)))
    .filter((file) => /\.tsx?$/.test(file))
    .map((file) => [file, readFileSync(join(ROOT, file), 'utf8')]),
);

/** Every import. `to` is a file of the project's or the name of a package; `isType` ones are gone when it runs. */
export const IMPORTS = [...SOURCES].flatMap(([from, text]) => [
  ...[...text.matchAll(/^(?:import|export) (type )?(?:[^;']*? from )?'([^']+)';|\bimport\('([^']+)'\)/gm)].map(
    ([, type, named, loaded]) => ({ from, to: target(from, named ?? loaded), isType: type !== undefined }),
  ),
  ...globbed(from, text).map((to) => ({ from, to, isType: false })),
]);

function target(from, specifier) {
  if (!specifier.startsWith('.')) return specifier;
  const path = relative(ROOT, join(ROOT, dirname(from), specifier));
  return ['.ts', '.tsx'].map((ending) => path.replace(/\.js$/, ending)).find((file) => SOURCES.has(file)) ?? path;
}

/** The catalogue of gates imports whole folders. */
function globbed(from, text) {
  const folders = /import\.meta\.glob<\w+>\(\[([^\]]*)\]/.exec(text)?.[1].match(/\.\/[\w-]+/g) ?? [];
  return [...SOURCES.keys()].filter((file) => folders.some((folder) => dirname(file) === join(dirname(from), folder)));
}

/** One cycle for each edge that closes one, as `a → b → a`. */
export function cyclesIn(edges) {
  const targets = targetsBySource(edges.filter(([from, to]) => from !== to));
  const done = new Set();
  const cycles = [];

  function visit(node, path) {
    if (path.includes(node)) cycles.push([...path.slice(path.indexOf(node)), node].join(' → '));
    if (path.includes(node) || done.has(node)) return;
    for (const next of targets.get(node) ?? []) visit(next, [...path, node]);
    done.add(node);
  }

  for (const node of targets.keys()) visit(node, []);
  return cycles;
}

/** All that `starts` lead to, each with the way there. */
export function reachedFrom(starts, edges) {
  const targets = targetsBySource(edges);
  const ways = new Map(starts.map((start) => [start, start]));
  for (const [node, way] of ways)
    for (const next of targets.get(node) ?? []) if (!ways.has(next)) ways.set(next, `${way} → ${next}`);
  return ways;
}

function targetsBySource(edges) {
  const targets = new Map();
  for (const [from, to] of edges) targets.set(from, (targets.get(from) ?? new Set()).add(to));
  return targets;
}
