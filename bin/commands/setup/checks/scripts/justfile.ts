import type { Folder } from '../files/folder.js';
import type { Step } from '../files/steps.js';
import { argumentsOf, operands, type Script } from './script.js';

/** A name, parameters, a colon, dependencies, and then the indented lines. */
const RECIPE = /^@?([\w-]+)((?:"[^"\n]*"|'[^'\n]*'|[^:\n"'])*):(?!=)(.*)((?:\n(?:[ \t].*|$))*)/gm;
const ALIAS = /^alias +([\w-]+) *:= *([\w-]+)/gm;
const VARIABLE = /^(?:export +)?([\w-]+) *:= *["'](.*)["'] *$/gm;

interface Recipe {
  needsArguments: boolean;
  dependencies: string;
  lines: string[];
}

/** The recipes that can be run by name alone. */
export const justRecipes = (folder: Folder): string[] =>
  [...recipesIn(folder.text(justfileIn(folder)))].filter(([, recipe]) => !recipe.needsArguments).map(([name]) => name);

export function readJustRecipes(step: Step): Script[] {
  const args = argumentsOf(step, /^just$/);
  if (!args) return [];

  const { folder } = step;
  const file = justfileIn(folder);
  const text = folder.text(file);
  const recipes = recipesIn(text);
  const values = new Map([...text.matchAll(VARIABLE)].map(([, name, value]) => [name, value]));

  const names = args.length > 0 ? operands(args, []) : [...recipes.keys()].slice(0, 1);
  return names.flatMap((name) => {
    const recipe = recipes.get(name);
    if (!recipe) return [];

    const { dependencies, lines } = recipe;
    const others = (dependencies.match(/[\w-]+/g) ?? []).map((dependency) => `just ${dependency}`);
    const shell = lines
      .map((line) => line.replace(/^[@-]+/, ''))
      .join('\n')
      .replace(/\{\{\s*(.*?)\s*\}\}/g, (_whole, variable: string) => values.get(variable) ?? '$ARGUMENT');
    // Each line has a shell of its own, unless the recipe is a script.
    const own = shell.startsWith('#!') ? [shell] : shell.split(/(?<!\\)\n/);
    const body = [...(dependencies ? [`# with ${dependencies}`] : []), ...lines].join('\n');
    return [{ folder, file, name, body, commands: [...others, ...own] }];
  });
}

const justfileIn = (folder: Folder): string => folder.files(/^\.?justfile$/i)[0] ?? 'justfile';

function recipesIn(source: string): Map<string, Recipe> {
  const text = source.replaceAll('\r\n', '\n');
  const recipes = new Map<string, Recipe>();

  for (const [, name = '', parameters = '', dependencies = '', body = ''] of text.matchAll(RECIPE)) {
    const unquoted = parameters.replace(/"[^"]*"|'[^']*'/g, '');
    recipes.set(name, {
      needsArguments: unquoted.split(/\s+/).some((parameter) => /^[+$]*[\w-]+$/.test(parameter)),
      dependencies: dependencies.replace(/#.*/, '').trim(),
      // A name is defined again for each operating system.
      lines: [...(recipes.get(name)?.lines ?? []), ...body.split('\n').map((line) => line.trim())].filter(Boolean),
    });
  }
  for (const [, alias = '', name = ''] of text.matchAll(ALIAS)) {
    const recipe = recipes.get(name);
    if (recipe) recipes.set(alias, recipe);
  }
  return recipes;
}
