import { relative } from 'node:path';
import { isWithin, overlaps } from '../../state/files/paths.js';
import type { Facts, Gap } from './facts.js';

/** Folders that tools make again. */
const DISPOSABLE = new Set(
  `node_modules bower_components vendor .venv venv .tox .nox __pycache__ .eggs site-packages Pods .bundle deps .yarn
   .pnpm-store .npm .gradle .m2 .terraform .dart_tool dist build _build out target obj DerivedData .next .nuxt .output
   .svelte-kit .angular .expo .astro .docusaurus .turbo .nx .vite .vercel .serverless .wrangler .build zig-out _site
   storybook-static coverage htmlcov .nyc_output test-results playwright-report tmp temp .tmp cache caches Caches`.split(
    /\s+/,
  ),
);
const DISPOSABLE_PATTERN = /^\.(\w+[-_])?cache$|^(cmake-build|bazel|dist|build)-|\.egg-info$/;

export const isDisposableName = (name: string): boolean => DISPOSABLE.has(name) || DISPOSABLE_PATTERN.test(name);

/** Whether a path is in a temporary, build, cache or dependency folder. A project that lives in one is not. */
export function isDisposable(path: string, { project, coverage, temporaryFolders }: Facts): boolean {
  const anchors = [coverage.root ?? project.workTree, project.workTree, project.home, ...temporaryFolders, '/'];
  const [nearest = '/'] = anchors.filter((anchor) => isWithin(path, anchor)).sort((a, b) => b.length - a.length);
  if (temporaryFolders.includes(nearest) && nearest !== project.workTree) return true;
  return relative(nearest, path).split('/').some(isDisposableName);
}

/** What would be lost for good with `path`: itself if no checkpoint reaches it, or else the gaps that it touches. */
export function unsavedAt(path: string, facts: Facts): Gap[] {
  const { coverage } = facts;
  if (isDisposable(path, facts)) return [];
  if (coverage.root === undefined || !isWithin(path, coverage.root)) return [{ path, why: 'unsaved' }];
  return coverage.gaps.filter((gap) => overlaps(gap.path, path) && !isDisposable(gap.path, facts));
}

export const whyUnsaved = ({ coverage }: Facts): string => (coverage.root === undefined ? ` (${coverage.why})` : '');
