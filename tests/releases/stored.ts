import { isUtf8 } from 'node:buffer';
import { mkdirSync, readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';

/** What the commands print of the stored state. */
export const READINGS = [
  ['task', 'list', '--all'],
  ['log', '--limit', '1000'],
  ['checkpoints'],
  ['rule'],
  ['plan'],
  ['triage'],
  ['stats'],
];

const placesOf = (box) => Object.entries({ '{root}': box.root, '{key}': basename(box.located.stateDir) });
export const portable = (box, text) => placesOf(box).reduce((all, [mark, place]) => all.replaceAll(place, mark), text);
export const placed = (box, text) => placesOf(box).reduce((all, [mark, place]) => all.replaceAll(mark, place), text);

/** The project and wogi's own folders, as data: a text, bytes, or null for a folder. */
export function pack(box) {
  const names = readdirSync(box.home, { recursive: true }).filter(
    (name) => /^(shop|\.local\/\w+\/wogi|\.config\/wogi)/.test(name) && !/\.sample$|\/(written|indexes)\//.test(name),
  );
  return Object.fromEntries(
    names.sort().map((name) => {
      const bytes = statSync(join(box.home, name)).isFile() && readFileSync(join(box.home, name));
      return [
        portable(box, name),
        !bytes ? null : isUtf8(bytes) ? portable(box, bytes.toString()) : { base64: bytes.toString('base64') },
      ];
    }),
  );
}

export function unpack(box, files) {
  mkdirSync(box.path('.git'));
  for (const [name, content] of Object.entries(files)) {
    const path = join(box.home, placed(box, name));
    mkdirSync(content === null ? path : dirname(path), { recursive: true });
    if (content !== null)
      writeFileSync(path, content.base64 ? Buffer.from(content.base64, 'base64') : placed(box, content));
  }
}
