import type { Project } from '../../state/project/project.js';

export interface CommandInput {
  project: Project;
  packageRoot: string;
  operands: string[];
  /** A switch that was given has the value `true`. */
  flags: Record<string, string | string[] | boolean | undefined>;
}

/** `data` is printed with `--json`, and `text` without. */
export interface CommandResult {
  data: unknown;
  text: string;
  /** Files that could not be read. They go to standard error, whatever the form of the rest. */
  problems?: string[];
  exitCode?: number;
}

export interface Command {
  does: string;
  /** As the usage shows them. One in brackets is optional, and one that ends in an ellipsis takes the rest. */
  operands?: string[];
  /** What its first operand can be. */
  verbs?: string;
  /** Each flag with its value's placeholder, if it takes one (with an ellipsis if it can be repeated), and what it does. */
  flags?: Record<string, [value: string, does: string]>;
}

/** wogi's own commands. `bin/run-command.ts` says which file runs each. */
export const COMMANDS = {
  status: { does: 'What wogi and claude are doing in this project' },
  log: {
    does: 'What has happened, from the journal',
    flags: { limit: ['N', 'How many events to show; 50 by default'], session: ['ID', 'Only this session'] },
  },
  grant: {
    does: 'Let the agent defer review findings, for 10 minutes',
    flags: {
      findings: ['F5,F6', 'These findings; by default, those of the last blocked attempt'],
      scope: ['all', 'Every finding'],
      reason: ['TEXT', 'Told to the agent, and journaled'],
      'ttl-sec': ['N', 'How many seconds the grant lasts'],
      session: ['ID', 'Which wogi, if several are running here'],
    },
  },
  init: {
    does: "Turn the task workflow on, and find the project's checks",
    flags: { yes: ['', 'Agree without being asked'] },
  },
  task: {
    does: 'The queue: add TITLE, list, or show, edit, start, block or drop ID',
    verbs: 'add list show edit start block drop',
    operands: ['[VERB]', '[WORDS]…'],
    flags: {
      type: ['T', 'feature, bugfix, fix, refactor, chore or release'],
      level: ['L', 'L0 (an epic) to L3 (small)'],
      priority: ['P', 'P0 (top) to P4'],
      after: ['ID', 'Tasks that come first'],
      files: ['PATH…', 'The files that it will change'],
      workflow: ['NAME', 'One of "wogi workflow list"'],
      automatic: ['', "Leave out the workflow's steps that only wait for you"],
      member: ['NAME', 'In a workspace: the repository that it is for'],
      title: ['TEXT', 'For edit'],
      reason: ['TEXT', 'For block and drop'],
      all: ['', 'For list: finished and dropped tasks too, and every plan'],
      session: ['ID', 'For start: which wogi'],
    },
  },
  approve: {
    does: 'Approve a spec, or whatever else waits for your word',
    operands: ['[ID]'],
    flags: { task: ['ID', 'For check:NAME: waive it for this task alone'] },
  },
  reject: {
    does: 'Reject a spec, or unverified work, with a reason',
    operands: ['[ID]', '[REASON]…'],
    flags: { reason: ['TEXT', 'The same as REASON'] },
  },
  answer: { does: "Answer the agent's question", operands: ['[ID]', '[ANSWER]…'], flags: {} },
  pause: { does: 'Pause autonomous mode', flags: { session: ['ID', 'Which wogi, if several are running here'] } },
  resume: {
    does: 'Start or resume autonomous mode',
    flags: { session: ['ID', 'Which wogi, if several are running here'] },
  },
  plan: {
    does: 'Plans: list, or show, switch, check, archive or import ID',
    verbs: 'list show switch check archive import',
    operands: ['[VERB]', '[ID]'],
    flags: { computed: ['', 'For check: without the adversary'] },
  },
  workflow: {
    does: 'Workflows: list, show or check NAME. After a failure: retry, skip, back or abort',
    verbs: 'list show check retry skip back abort',
    operands: ['[VERB]', '[NAME]'],
  },
  context: { does: "Rank the project's files for some words", operands: ['WORDS…'], flags: {} },
  workspace: {
    does: 'Several repositories as one: init, or list the members',
    verbs: 'init list',
    operands: ['[VERB]'],
  },
  review: {
    does: 'Review the current change, with checks and independent reviewers',
    flags: {
      base: ['COMMIT', 'Review all changes since this'],
      pending: ['', 'Open the deferred findings again instead'],
    },
  },
  triage: {
    does: "Decide on the review's findings: fix all, or the high ones, or queue them",
    verbs: 'all high queue',
    operands: ['[all|high|queue]'],
    flags: {
      fix: ['IDS…', 'Fix these, as one task'],
      queue: ['IDS…', 'Queue these, a task each'],
      defer: ['IDS…', 'Defer these'],
    },
  },
  rule: {
    does: "The project's rules: add TEXT, list, or remove ID",
    verbs: 'add list remove',
    operands: ['[VERB]', '[WORDS]…'],
    flags: {
      forbid: ['REGEX', 'No added line may match this'],
      in: ['GLOB…', 'The files that it is for'],
      reason: ['TEXT', 'Why'],
      except: ['TEXT', 'Exceptions; globs among them are exempt'],
      update: ['', 'Update a rule that says the same'],
      new: ['', 'Add it beside a rule that says much the same'],
    },
  },
  recall: {
    does: 'Search what the project remembers',
    operands: ['WORDS…'],
    flags: { limit: ['N', 'How many results; 10 by default'] },
  },
  map: { does: 'Build the component, function and API maps from the code' },
  stats: { does: 'How the gates and the tasks have done' },
  checkpoints: {
    does: 'The calls that changed files; with an id, its diff',
    operands: ['[ID]'],
    flags: { limit: ['N', 'How many to list; 30 by default'] },
  },
  undo: {
    does: 'Reverse what a call changed; by default, the last one',
    operands: ['[ID]'],
    flags: { yes: ['', 'Do not ask'] },
  },
  explain: {
    does: "A shell command's effects and each gate's verdict, without running it",
    operands: ['COMMAND…'],
  },
  doctor: { does: 'What is wrong with the set-up, and how to fix it' },
  completion: { does: 'The completion script for bash, zsh or fish', operands: ['SHELL'], verbs: 'bash zsh fish' },
  demo: { does: 'A one-minute tour with a scripted model; no account needed' },
} satisfies Record<string, Command>;

export type CommandName = keyof typeof COMMANDS;

export const isCommand = (name: string): name is CommandName => Object.hasOwn(COMMANDS, name);
