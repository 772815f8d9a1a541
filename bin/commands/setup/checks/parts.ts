import { basename } from 'node:path';
import type { Folder } from './files/folder.js';
import type { Step } from './files/steps.js';
import { LANGUAGES } from './languages/all.js';
import { cmake } from './languages/cmake.js';
import { type Candidates, CHECK_NAMES, type CheckName, type Language, scriptsFor } from './languages/language.js';
import { node } from './languages/node.js';
import { justRecipes } from './scripts/justfile.js';
import { makeTargets } from './scripts/makefile.js';
import { workspaceMembers } from './scripts/workspaces.js';

/** The code in one language in one folder. Without a language, it is that folder's Makefile and justfile. */
export interface Part {
  folder: Folder;
  language?: Language;
  candidates: Candidates;
}

/** They often have a manifest of their own, but are not the product. */
const SIDE_FOLDER =
  /^(docs?|documentation|book|(web)?site|www|.*(examples?|samples?|demos?|templates?|fixtures?)|tests?|testdata|spec|e2e|bench.*|fuzz.*|scripts?|tools?|hack|ci|contrib|third.?party|external|extern|playground|tmp|android|ios)$/i;
const GROUP_FOLDER = /^(apps|services|packages)$/;
const APPLICATION_FOLDER = /^(front-?end|back-?end|client|server|web|ui|api)$/;
const PLAIN_NAME = /^[\p{L}\p{N}_][\p{L}\p{N}_ .+@-]*$/u;

/** The parts in this one folder, its recipes first. */
export function partsIn(folder: Folder, ci: Step[]): Part[] {
  const ciRuns = (pattern: RegExp): boolean =>
    ci.some((step) => step.folder.path === folder.path && pattern.test(step.line));
  const found = LANGUAGES.flatMap((language) => {
    const candidates = language.candidates(folder, ciRuns);
    return candidates ? [{ folder, language, candidates }] : [];
  });
  // Beside another language, a CMake build without tests is an extension, which that language's tools build.
  const parts = found.filter((part) => part.language !== cmake || found.length === 1 || hasTests(part));
  return [{ folder, candidates: recipesIn(folder) }, ...parts];
}

/** The parts in subfolders, such as backend/ and frontend/, that the root's own parts do not stand for. */
export function partsBelow(root: Folder, own: Part[], ci: Step[]): Part[] {
  const ignored = root
    .text('.gitignore')
    .split(/\r?\n/)
    .map((line) => line.replace(/^\/|\/$/g, ''));
  const isProduct = (folder: Folder): boolean => {
    const name = basename(folder.path);
    return PLAIN_NAME.test(name) && !SIDE_FOLDER.test(name) && !ignored.includes(name) && !folder.has('.git');
  };

  const tested = own.filter(hasTests).map(({ language }) => language);
  const members = workspaceMembers(root).map(({ path }) => path);
  const isSeparate = ({ language, folder }: Part): boolean =>
    !tested.includes(language) ||
    (language === node && APPLICATION_FOLDER.test(basename(folder.path)) && !members.includes(folder.path));

  return root
    .subfolders()
    .flatMap((folder) => (GROUP_FOLDER.test(basename(folder.path)) ? [folder, ...folder.subfolders()] : [folder]))
    .filter(isProduct)
    .flatMap((folder) => {
      const parts = partsIn(folder, ci).filter((part) => !part.language || isSeparate(part));
      // A Makefile alone, in a subfolder, is a piece of a larger build.
      return parts.some(({ language }) => language) ? parts : [];
    });
}

export const candidatesOf = ({ candidates }: Part, check: CheckName): string[] =>
  (candidates[check] ?? []).filter((command) => typeof command === 'string');

export const hasTests = (part: Part): boolean => candidatesOf(part, 'test').length > 0;

function recipesIn(folder: Folder): Candidates {
  const recipes = justRecipes(folder);
  // The test target that CMake generates does not build first.
  const targets = folder.has('CMakeCache.txt') ? [] : makeTargets(folder);
  return Object.fromEntries(
    CHECK_NAMES.map((check) => [
      check,
      [
        ...scriptsFor(check, targets, (name) => `make ${name}`),
        ...scriptsFor(check, recipes, (name) => `just ${name}`),
      ],
    ]),
  );
}
