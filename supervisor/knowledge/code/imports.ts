import { dirname, join } from 'node:path';

const SPECIFIERS =
  /\b(?:from|import|require)\s*\(?\s*["']([^"'\n]+)["']|^\s*from\s+([\w.]+)\s+import\s+\(?(\w+)|^\s*import\s+([\w.]+)\s*$|^\s*(?:pub\s+)?(?:mod\s+(\w+);|use\s+crate::([\w:]+))/gm;

const bare = (path: string): string => path.replace(/\.\w+$/, '').replace(/\/(index|__init__|mod)$/, '');

/** Returns what finds the project's own files that a file imports, in JavaScript, TypeScript, Python or Rust. */
export function importFinder(paths: readonly string[]): (path: string, text: string) => string[] {
  const modules = new Map([
    ...paths.map((path) => [bare(path), path] as const),
    ...paths.map((path) => [path, path] as const),
  ]);
  return (path, text) => {
    const found = [...text.matchAll(SPECIFIERS)].flatMap(([, quoted, from, name, module, mod, use]) => {
      const dotted = (from ?? module)?.replace(
        /^(\.*)(.*)/,
        (_all, dots, rest) => (dots ? `./${'../'.repeat(dots.length - 1)}` : '') + rest.replaceAll('.', '/'),
      );
      const used = use?.replaceAll('::', '/');
      const names = [
        quoted?.replace(/^[@~]\//, ''),
        dotted && name && `${dotted}/${name}`,
        dotted,
        mod && `./${mod}`,
        used,
        used && dirname(used),
      ];
      const places = names.flatMap((each) =>
        !each
          ? []
          : each.startsWith('.')
            ? [join(dirname(path), each)]
            : [each, `src/${each}`, ...(dotted ? [join(dirname(path), each)] : [])],
      );
      return places.map((place) => modules.get(place) ?? modules.get(bare(place))).find(Boolean) ?? [];
    });
    return [...new Set(found)].filter((other) => other !== path);
  };
}
