import { basename } from 'node:path';
import type { FileDiff } from '../../../gates/rules/breaches.js';
import { attempt } from '../../../state/errors.js';
import { asRecord } from '../../../state/files/fields.js';
import { isLockFile } from '../../../state/project/source-files.js';
import { beyond } from '../../../state/text/multiset.js';

const ONLY_DEPENDENCIES =
  /(^|\/)((requirements|constraints)[\w.-]*\.(txt|in)|requirements\/[^/]+|go\.mod|Gemfile|Pipfile|libs\.versions\.toml|Directory\.Packages\.props)$/;
const DEPENDENCY_KEY = /dependencies(Meta)?$|^(overrides|resolutions|require(-dev)?|packageManager)$/i;

/** For each manifest, what is left of it without its dependencies. */
const REMAINDERS: [names: RegExp, remainder: (text: string) => string][] = [
  [/^(package|composer)\.json$/, jsonRemainder],
  [/^(Cargo|pyproject)\.toml$/, tomlRemainder],
  [/^pom\.xml$/, (text) => text.replace(/<dependency>[\s\S]*?<\/dependency>|<([\w.-]+\.version)>[^<]*<\/\1>/g, '')],
  [/\.[cf]sproj$/, (text) => text.replace(/<PackageReference\b.*/g, '')],
  [/\.gradle(\.kts)?$/, (text) => text.replace(/^[ \t]*(\w*[iI]mplementation|api|\w+Only|classpath)[ (].*/gm, '')],
  [/^mix\.exs$/, (text) => text.replace(/^[ \t]*\{:\w+, .*/gm, '')],
];

/** Whether a change touches nothing but which packages the project uses. */
export function changesOnlyDependencies({ path, before, after }: FileDiff): boolean {
  if (isLockFile(path) || ONLY_DEPENDENCIES.test(path)) return true;

  const remainder = REMAINDERS.find(([names]) => names.test(basename(path)))?.[1];
  if (!remainder || before === undefined || after === undefined) return false;
  return remainder(before).replace(/\s+/g, '') === remainder(after).replace(/\s+/g, '');
}

/**
 * Whether installed packages have been changed or removed, and not only added. Cargo and Go take theirs by the manifest,
 * so an old manifest brings back the old ones.
 */
export function replacesPackages(diff: readonly FileDiff[]): boolean {
  const files = diff.filter(({ path }) => !/(^|\/)(Cargo\.\w+|go\.(mod|sum))$/.test(path));
  const manifests = files.filter(
    ({ path }) =>
      !isLockFile(path) &&
      (ONLY_DEPENDENCIES.test(path) || /(package\.json|composer\.json|pyproject\.toml)$/.test(path)),
  );
  if (manifests.length === 0) return files.some(({ path, before }) => isLockFile(path) && before !== undefined);

  const versionsIn = (text = ''): string[] =>
    text
      .match(/[\w@/.[\]-]+"? *(: *"|[=<>~]=? *"?)[\^~<>=a-z:./]*\d[^"\s,]*/g)
      ?.filter((entry) => !/^version\b/.test(entry)) ?? [];
  return manifests.some(({ before, after }) => beyond(versionsIn(before), versionsIn(after)).length > 0);
}

function jsonRemainder(text: string): string {
  const manifest: unknown = attempt(() => JSON.parse(text));
  if (manifest === undefined) return text;
  return JSON.stringify(Object.entries(asRecord(manifest)).filter(([key]) => !DEPENDENCY_KEY.test(key)));
}

function tomlRemainder(text: string): string {
  return text
    .split(/^(?=\[)/m)
    .filter((table) => !/^\[[^\]\n]*(dependencies|dependency-groups|patch\.|uv\.sources)/.test(table))
    .join('')
    .replace(/^(?:dev-)?dependencies *= *\[(?:"[^"\n]*"|[^\]"])*\]/gm, '');
}
