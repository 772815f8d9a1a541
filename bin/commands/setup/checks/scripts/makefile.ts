import type { Folder } from '../files/folder.js';
import type { Step } from '../files/steps.js';
import { argumentsOf, operands, optionValues, type Script } from './script.js';

const FILE_NAMES = ['GNUmakefile', 'makefile', 'Makefile'];
const FOLDER_OPTIONS = ['-C', '--directory'];
const RULE = /^([^\s#:=][^#:=]*?)\s*::?(?![:=])([^#;]*)(?:;(.*))?/;
const ASSIGNMENT = /^(?:export +)?(\w+) *[:?]*= *([^#\n]*)/gm;
/** These may stand between the lines of a recipe. */
const WITHIN_RECIPE = /^(\s*$|\s*#| *(ifn?eq|ifn?def|else|endif)\b)/;

interface Rule {
  prerequisites: string[];
  recipe: string[];
}

export const makeTargets = (folder: Folder): string[] => [...rulesIn(folder.text(makefileIn(folder))).keys()];

export function readMakeRecipes(step: Step): Script[] {
  const args = argumentsOf(step, /^g?make$/);
  if (!args) return [];

  const folder = step.folder.at(optionValues(args, FOLDER_OPTIONS)[0] ?? '.');
  const file = optionValues(args, ['-f', '--file'])[0] ?? makefileIn(folder);
  const text = folder.text(file);
  const rules = rulesIn(text);
  const expand = variableExpander(text);

  const named = operands(args, [...FOLDER_OPTIONS, '-f', '--file', '-j']).filter((arg) => !arg.includes('='));
  const targets = named.length > 0 ? named : [...rules.keys()].filter((name) => !/^\.|%/.test(name)).slice(0, 1);
  return targets.flatMap((name) => {
    const rule = rules.get(name);
    if (!rule) return [];

    const needs = rule.prerequisites.join(' ');
    const earlier = expand(needs)
      .split(/\s+/)
      .filter((target) => rules.has(target))
      .map((target) => `make -f ${file} ${target}`);
    const own = rule.recipe.map((line) => expand(line).replace(/^[@+\s-]+/, ''));
    const body = [...(needs ? [`# after ${needs}`] : []), ...rule.recipe].join('\n');
    return [{ folder, file, name, body, commands: [...earlier, ...own] }];
  });
}

const makefileIn = (folder: Folder): string => FILE_NAMES.find((name) => folder.has(name)) ?? 'Makefile';

function rulesIn(text: string): Map<string, Rule> {
  const rules = new Map<string, Rule>();
  let current: Rule[] = [];

  for (const line of text.replace(/\\\r?\n\s*/g, ' ').split(/\r?\n/)) {
    if (line.startsWith('\t')) {
      for (const rule of current) rule.recipe.push(line.trim());
      continue;
    }
    if (WITHIN_RECIPE.test(line)) continue;

    const [, targets = '', prerequisites = '', inline] = RULE.exec(line) ?? [];
    // `test: NAME = value` sets a variable for the target.
    const needs = prerequisites.includes('=') ? [] : wordsOf(prerequisites);
    current = wordsOf(targets).map((target) => {
      const rule = rules.get(target) ?? { prerequisites: [], recipe: [] };
      rule.prerequisites.push(...needs);
      if (inline) rule.recipe.push(inline.trim());
      rules.set(target, rule);
      return rule;
    });
  }
  return rules;
}

const wordsOf = (text: string): string[] => text.split(/\s+/).filter(Boolean);

/** Fills in plain variables, two levels deep, which is enough to see what program a line runs. */
function variableExpander(text: string): (line: string) => string {
  const values = new Map([...text.matchAll(ASSIGNMENT)].map(([, name, value = '']) => [name, value.trim()]));
  values.set('MAKE', 'make');

  const expandOnce = (line: string): string =>
    line.replace(/(?<!\$)\$[({](\w+)[)}]/g, (_whole, name: string) => values.get(name) ?? `\${${name}}`);
  return (line) => expandOnce(expandOnce(line)).replaceAll('$$', '$');
}
