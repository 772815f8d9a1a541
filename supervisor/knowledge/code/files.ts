import { lstatSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { attempt } from '../../../state/errors.js';
import { entriesIn } from '../../../state/files/folders.js';
import { isWithin } from '../../../state/files/paths.js';
import { decodeText } from '../../../state/files/text.js';
import type { Project } from '../../../state/project/project.js';
import { readMembers } from '../../../state/workspace/manifest.js';
import { isRepository } from '../../platform/git/repository.js';
import { fromBytes, git, nulSeparated } from '../../platform/git/run.js';

const MOST_BYTES = 2 ** 20;
const MOST_FILES = 200_000;
const NOT_SOURCE = /^(\.|(node_modules|dist|build|target|vendor|venv|__pycache__)$)/;

export const isSecretFile = (path: string): boolean =>
  /(^|\/)(\.env(\.(?!example|sample|template)[^/]*)?|\.envrc|\.npmrc|\.netrc|\.pypirc|id_(rsa|dsa|ecdsa|ed25519)|(secrets?|credentials)(\.(json|ya?ml|toml|txt|ini))?)$|(^|\/)\.?secrets\/|\.(env|pem|key|p12|pfx|jks|keystore|tfvars)$/i.test(
    path,
  );

/** The project's own files, from its root: none that is ignored, secret, wogi's, or a workspace member's. */
export async function projectFiles(project: Project): Promise<string[]> {
  const paths = isRepository(project) ? await knownToGit(project.root) : walk(project.root, '', []);
  const members = readMembers(project) ?? [];
  return paths.filter(
    (path) =>
      !path.startsWith('.workflow/') &&
      !members.some(({ root }) => isWithin(join(project.root, path), root)) &&
      !isSecretFile(path),
  );
}

async function knownToGit(cwd: string): Promise<string[]> {
  const listed = await git(['ls-files', '-z', '--cached', '--others', '--exclude-standard'], { cwd });
  // A file in conflict is listed once for each side.
  return [...new Set(nulSeparated(fromBytes(listed)))];
}

function walk(root: string, folder: string, found: string[]): string[] {
  for (const entry of entriesIn(join(root, folder))) {
    if (entry.isFile()) found.push(join(folder, entry.name));
    else if (entry.isDirectory() && !NOT_SOURCE.test(entry.name) && found.length < MOST_FILES)
      walk(root, join(folder, entry.name), found);
  }
  return found;
}

/** Undefined for a link, and for a file that is binary or very large. */
export function sourceText({ root }: Project, path: string): string | undefined {
  const stats = attempt(() => lstatSync(join(root, path)));
  const text =
    stats?.isFile() && stats.size <= MOST_BYTES ? attempt(() => decodeText(readFileSync(join(root, path)))) : undefined;
  return text === undefined || /[\0-\x08]/.test(text) ? undefined : text;
}
