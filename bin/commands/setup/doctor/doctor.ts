import { messageOf } from '../../../../state/errors.js';
import type { Project } from '../../../../state/project/project.js';
import { oneLine } from '../../../../state/text/printable.js';
import type { CommandInput, CommandResult } from '../../../usage/command-table.js';
import type { Check } from './check.js';
import { claudeChecks } from './claude-checks.js';
import { PROGRAM_CHECKS, SURROUNDING_CHECKS } from './machine-checks.js';
import { CONFIG_CHECKS, PROJECT_CHECKS } from './project-checks.js';

const MARKS = { ok: '✓', warning: '!', failed: '✗' };

interface Row {
  name: string;
  result: keyof typeof MARKS;
  found: string;
  fix?: string;
}

export async function run({ project }: CommandInput): Promise<CommandResult> {
  const all = [
    ...PROGRAM_CHECKS,
    ...CONFIG_CHECKS,
    ...claudeChecks(project, process.env),
    ...PROJECT_CHECKS,
    ...SURROUNDING_CHECKS,
  ];
  const checks = await Promise.all(all.map((check) => rowOf(check, project)));

  const ok = checks.every(({ result }) => result !== 'failed');
  return { data: { ok, checks }, text: checks.map(describeRow).join('\n'), exitCode: ok ? 0 : 1 };
}

async function rowOf({ name, look, fix }: Check, project: Project): Promise<Row> {
  try {
    const finding = await look(project);
    return typeof finding === 'string'
      ? { name, result: 'ok', found: finding }
      : { name, result: 'warning', ...finding };
  } catch (error) {
    const [found = '', ownFix] = messageOf(error).split('\n');
    return { name, result: 'failed', found, fix: ownFix || fix };
  }
}

const describeRow = ({ name, result, found, fix }: Row): string =>
  `${MARKS[result]} ${name.padEnd(9)} ${oneLine(found)}${fix ? `\n${' '.repeat(12)}Fix: ${fix}` : ''}`;
