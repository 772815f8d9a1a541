import type { Step } from '../files/steps.js';
import { argumentsOf, type Script } from './script.js';

const ALIASES = /\baliases(?:\(\))?(?: do|: \[|, do:)[\s\S]*/;
const ALIAS = /"?([\w.-]+)"?:\s*(\[[^\]]*\]|"[^"]*")/g;

export function readMixAliases(step: Step): Script[] {
  const [name] = argumentsOf(step, /^mix$/) ?? [];
  if (name === undefined) return [];

  const { folder } = step;
  const aliases = ALIASES.exec(folder.text('mix.exs'))?.[0].replace(/^aliases: \[/, '') ?? '';
  const body = [...aliases.matchAll(ALIAS)].find(([, alias]) => alias === name)?.[2];
  if (body === undefined) return [];

  const commands = [...body.matchAll(/"([^"]*)"/g)]
    .map(([, task]) => `mix ${task}`)
    // Mix runs this alias in its test environment, so the database is the tests' own, as with Django and Rails.
    .filter((command) => name !== 'test' || !command.startsWith('mix ecto.'));
  return [{ folder, file: 'mix.exs', name, body, commands }];
}
