import { isatty } from 'node:tty';
import { UserError } from '../../../state/errors.js';
import { sameName } from '../../../state/files/fields.js';
import { detectMode } from '../../../state/project/mode.js';
import type { Rule } from '../../../state/rules/rule.js';
import {
  describeRule,
  readRules,
  removeRule,
  twinOf,
  whyNoPattern,
  writeRule,
} from '../../../state/rules/rules-file.js';
import { count } from '../../../state/text/phrases.js';
import { existingBreaches } from '../../../supervisor/knowledge/lessons/existing-breaches.js';
import type { CommandInput, CommandResult } from '../../usage/command-table.js';
import { confirm } from '../confirm.js';
import { listFlag, textFlag } from '../flags.js';
import { requireOwnProject, requirePerson } from '../sessions.js';

const MOST_SHOWN = 20;
const toData = ({ place: _place, ...rule }: Rule): object => rule;
const toRow = (rule: Rule): string => `${rule.id}  ${describeRule(rule)}`;

export async function run(input: CommandInput): Promise<CommandResult> {
  const { project } = input;
  const [verb = 'list', ...words] = input.operands;
  const subject = words.join(' ').trim();
  const rules = readRules(project);
  if (verb === 'list')
    return { data: rules.map(toData), text: rules.map(toRow).join('\n') || 'No rules. "wogi rule add TEXT" adds one.' };
  if (!subject) throw new UserError(`"wogi rule ${verb}" needs ${verb === 'add' ? "the rule's text" : "a rule's id"}.`);
  await requirePerson(project);
  requireOwnProject(project);
  if (verb === 'add') return addRule(input, subject, rules);
  const rule = rules.find(({ id, title, text }) => [id, title, text].some((name) => sameName(name, subject)));
  if (!rule) throw new UserError(`There is no rule ${subject}. "wogi rule list" shows their ids.`);
  await removeRule(project, rule);
  return { data: toData(rule), text: `Removed ${toRow(rule)}` };
}

async function addRule(input: CommandInput, text: string, rules: Rule[]): Promise<CommandResult> {
  const { project, flags } = input;
  const forbid = textFlag(input, 'forbid');
  const why = forbid === undefined ? undefined : whyNoPattern(forbid);
  if (why) throw new UserError(`--forbid: ${why}`);
  const draft = {
    text,
    forbid,
    globs: listFlag(input, 'in'),
    reason: textFlag(input, 'reason'),
    exceptions: textFlag(input, 'except'),
    source: 'the person',
  };
  const twin = flags.new ? undefined : twinOf(rules, draft);
  const offer = twin && `There is a rule on this already:\n${toRow(twin)}`;
  if (offer && !flags.update && !(isatty(0) && (await confirm(`${offer}\nUpdate it?`))))
    return {
      data: { duplicateOf: toData(twin) },
      text: `${offer}\nNothing was changed. Add --update to update it, or --new to keep both.`,
      exitCode: 1,
    };
  const rule = await writeRule(project, draft, twin);
  const breakers = await existingBreaches(project, rule);
  const lines = [
    `${twin ? 'Updated' : 'Added'} ${toRow(rule)}`,
    ...(forbid
      ? [
          breakers.length > 0
            ? `${count(breakers.length, 'line')} already break${breakers.length === 1 ? 's' : ''} it. Only added lines are refused.`
            : 'Nothing breaks it yet.',
        ]
      : []),
    ...breakers.slice(0, MOST_SHOWN).map(({ path, line }) => `  ${path}:${line}`),
    ...(detectMode(project).name === 'guard' ? ['Rules take effect with the workflow. "wogi init" turns it on.'] : []),
  ];
  return {
    data: { ...toData(rule), breaches: breakers.map(({ path, line }) => ({ path, line })) },
    text: lines.join('\n'),
  };
}
