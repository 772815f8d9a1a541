import { parseArgs } from 'node:util';
import { errorCode, messageOf, UserError } from '../state/errors.js';
import { locateKnownProject } from '../state/project/locate.js';
import { list } from '../state/text/phrases.js';
import { printable, printableJson } from '../state/text/printable.js';
import { shareSettingsWithGit } from '../supervisor/claude/settings/git-variables.js';
import { isTrustedByClaude } from '../supervisor/claude/settings/trust.js';
import {
  COMMANDS,
  type Command,
  type CommandInput,
  type CommandName,
  type CommandResult,
} from './usage/command-table.js';
import { commandHelp, usageOf } from './usage/help.js';

const LOADERS: Record<CommandName, () => Promise<{ run(input: CommandInput): Promise<CommandResult> }>> = {
  status: () => import('./commands/session/status.js'),
  log: () => import('./commands/session/log.js'),
  grant: () => import('./commands/session/grant.js'),
  init: () => import('./commands/setup/init.js'),
  task: () => import('./commands/work/task.js'),
  approve: async () => (await import('./commands/work/settle.js')).settleCommand('approve'),
  reject: async () => (await import('./commands/work/settle.js')).settleCommand('reject'),
  answer: async () => (await import('./commands/work/settle.js')).settleCommand('answer'),
  pause: async () => (await import('./commands/session/autonomy.js')).autonomyCommand('pause'),
  resume: async () => (await import('./commands/session/autonomy.js')).autonomyCommand('resume'),
  plan: () => import('./commands/work/plan.js'),
  workflow: () => import('./commands/work/workflow.js'),
  context: () => import('./commands/memory/context.js'),
  workspace: () => import('./commands/work/workspace.js'),
  review: () => import('./commands/work/review.js'),
  triage: () => import('./commands/work/triage.js'),
  rule: () => import('./commands/memory/rule.js'),
  recall: () => import('./commands/memory/recall.js'),
  map: () => import('./commands/memory/map.js'),
  stats: () => import('./commands/session/stats.js'),
  checkpoints: () => import('./commands/session/checkpoints.js'),
  undo: () => import('./commands/session/undo.js'),
  explain: () => import('./commands/session/explain.js'),
  doctor: () => import('./commands/setup/doctor/doctor.js'),
  completion: () => import('./commands/setup/completion.js'),
  demo: () => import('./commands/setup/demo.js'),
};

/** Parses a command's arguments and prints its result, which is made printable here. */
export async function runCommand(name: CommandName, args: string[], packageRoot: string): Promise<number> {
  const command: Command = COMMANDS[name];
  const { flags, operands } = parse(name, command, args);
  if (flags.help) {
    process.stdout.write(commandHelp(name, command));
    return 0;
  }
  const project = locateKnownProject(process.cwd(), process.env);
  shareSettingsWithGit(project, [], () => isTrustedByClaude(project));
  const {
    data,
    text,
    problems = [],
    exitCode = 0,
  } = await (await LOADERS[name]()).run({ project, packageRoot, operands, flags });
  const output = flags.json ? printableJson(data, 2) : printable(text);
  if (output) process.stdout.write(`${output}\n`);
  const { notesFor } = await import('./commands/file-notes.js');
  for (const problem of [...problems, ...notesFor(name, project)])
    process.stderr.write(`wogi: ${printable(problem)}\n`);
  return exitCode;
}

function parse(name: string, command: Command, args: string[]): Pick<CommandInput, 'flags' | 'operands'> {
  const wrong = (cause: string): UserError => new UserError(`${cause}\nUsage: ${usageOf(name, command)}`);
  const own = Object.entries(command.flags ?? {}).map(([flag, [value]]) => [
    flag,
    { type: value ? 'string' : 'boolean', multiple: value.endsWith('…') },
  ]);
  const options: Record<string, { type: 'string' | 'boolean'; short?: string }> = {
    ...Object.fromEntries(own),
    json: { type: 'boolean' },
    help: { type: 'boolean', short: 'h' },
  };
  if (options.yes) options.yes.short = 'y';
  const wanted = command.operands ?? [];
  const takesRest = wanted.at(-1)?.endsWith('…') ?? false;
  // In `wogi explain rm -rf x`, the flags after the first operand are the explained command's.
  const start = takesRest && !command.flags ? args.findIndex((arg) => !arg.startsWith('-')) : -1;
  const end = args.at(-1) === '--json' ? -1 : undefined;
  const rest = start < 0 ? [] : args.slice(start, end);
  try {
    const { values, positionals } = parseArgs({
      args: start < 0 ? args : args.toSpliced(start, rest.length),
      options,
      allowPositionals: true,
    });
    const operands = [...positionals, ...rest];
    const missing = wanted.slice(operands.length).find((operand) => !operand.startsWith('['));
    if (missing && !values.help) throw wrong(`"wogi ${name}" needs ${missing.replace('…', '')}.`);
    if (!takesRest && operands.length > wanted.length)
      throw wrong(`"${operands[wanted.length]}" is not an argument of "wogi ${name}".`);
    const [verb, verbs] = [operands[0], command.verbs?.split(' ')];
    if (verb !== undefined && verbs && !verbs.includes(verb))
      throw new UserError(`"wogi ${name}" has no "${verb}".\nIt has ${list(verbs)}.`);
    return { flags: values, operands };
  } catch (error) {
    throw errorCode(error)?.startsWith('ERR_PARSE_ARGS')
      ? wrong(`${messageOf(error).split(/\.\s/)[0]?.replace(/\.$/, '')}.`)
      : error;
  }
}
