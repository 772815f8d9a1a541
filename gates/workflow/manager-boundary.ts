import { basename, relative, resolve } from 'node:path';
import { matchesAny } from '../../state/files/globs.js';
import { isWithin } from '../../state/files/paths.js';
import { showPath } from '../../state/project/project.js';
import type { Member } from '../../state/workspace/manifest.js';
import type { Objection } from '../definition/gate.js';
import { defineGate } from '../definition/gate.js';
import { type Effect, ofKind, type Run } from '../effects/effect.js';
import type { Facts } from '../facts/facts.js';

const METADATA =
  /^(\.workflow(\/.*)?|(README|CLAUDE|AGENTS|CHANGELOG)(\.\w+)?|package\.json|pyproject\.toml|Cargo\.toml|go\.mod)?$/;
const GIT_METADATA = /^(status|branch|rev-parse|remote|describe|log)$/;

const SHOWS_CODE: Record<string, RegExp> = {
  status: /^(-[a-z]*v|--verbose)/,
  log: /^(-[a-zA-Z]*[puLSGU]|--(patch|unified|cc|word-diff))/,
};

/** A workspace's manager changes nothing in a member, and reads only its metadata. A worker changes only its own folder. */
export default defineGate(
  { id: 'manager-boundary', key: 'managerBoundary', failsClosed: true, isForWorkflow: true },
  (facts) =>
    facts.boundary?.members
      ? asManager(facts, facts.boundary.members)
      : facts.boundary && asWorker(facts, facts.boundary.barred),
);

/** The places that a command is run in, or names. */
const placesOf = ({ argv, cwd }: Run, { call, disk }: Facts): string[] =>
  ['.', ...argv.slice(1).map((word) => word.replace(/^--?[\w-]+=/, ''))].map((word) =>
    disk.realPath(resolve(cwd ?? call.cwd, word.slice(0, 1000))),
  );

function changedBy(effect: Effect): string | undefined {
  return effect.kind === 'write' || effect.kind === 'delete'
    ? effect.path
    : effect.kind === 'git'
      ? effect.cwd
      : undefined;
}

function asWorker(facts: Facts, barred: readonly string[]): Objection | undefined {
  const { effects, project } = facts;
  const runsScripts = effects.some(({ kind }) => kind === 'unknown');
  const places = [
    ...effects.flatMap((effect) => changedBy(effect) ?? []),
    ...(runsScripts ? ofKind(effects, 'run').flatMap(({ cwd }) => cwd ?? []) : []),
  ];
  const place = places.find(
    (path) => !isWithin(path, project.workTree) && barred.some((folder) => isWithin(path, folder)),
  );
  if (place === undefined) return ofKind(effects, 'run').map(judgeSharedGit).find(Boolean);
  return {
    decision: 'deny',
    reason: `${showPath(project, place)} is not in this worker's own worktree.`,
    next: `Work in ${project.root}. For a change elsewhere, queue a task with task_add.`,
  };
}

/** A worker has refs, config and hooks of its own. These are the parts of git that it still shares. */
function judgeSharedGit({ argv: [program = '', ...args] }: Run): Objection | undefined {
  if (basename(program) !== 'git') return undefined;
  const verb = gitVerb(args);
  const rest = args.slice(args.indexOf(verb ?? '') + 1);
  const has = (pattern: RegExp): boolean => rest.some((word) => pattern.test(word));

  const operands = rest.filter((word) => !word.startsWith('-'));
  const sets = !has(/^(--)?(get|list)/) && (operands.length > 1 || has(/^--(unset|remove-section)/));
  if (verb === 'config' && sets && has(/^--(global|system)$/))
    return {
      decision: 'deny',
      reason: "This changes git's config for the person and for every other worker.",
      next: 'Leave out --global and --system: the setting then holds in this worktree alone.',
    };
  if (verb === 'lfs' && operands[0] === 'prune' && !has(/^(--dry-run|-d)$/))
    return {
      decision: 'deny',
      reason: "This removes large files that the person's stashes and other workers may need.",
      next: 'Leave that to the person.',
    };
  return undefined;
}

const gitVerb = (args: readonly string[]): string | undefined =>
  args.find((word, index) => !word.startsWith('-') && !/^-[Cc]$/.test(args[index - 1] ?? ''));

function asManager(facts: Facts, members: readonly Member[]): Objection | undefined {
  const { effects, call, project } = facts;
  const refuse = (reason: string): Objection => ({
    decision: 'deny',
    reason,
    next: "Read a member's maps and state in its .workflow folder. For anything else, queue a task for it with task_add, or send it a message.",
  });
  const holder = (path: string, isRecursive = false): Member | undefined =>
    members.find(({ root }) => isWithin(path, root) || (isRecursive && isWithin(root, path)));
  const isSource = (path: string, isRecursive = false): boolean => {
    const member = holder(path, isRecursive);
    const name = member && relative(member.root, path);
    return (
      member !== undefined &&
      (name === ''
        ? isRecursive
        : !METADATA.test(name ?? '') && !(isWithin(path, member.root) && matchesAny(name ?? '', member.contracts)))
    );
  };
  for (const effect of effects) {
    const changed = changedBy(effect);
    const member =
      changed &&
      holder(changed, effect.kind === 'git' ? effect.action === 'clean' : effect.kind === 'delete' && effect.recursive);
    if (member) return refuse(`The manager changes nothing in ${member.name}.`);
    const read = effect.kind === 'read' ? effect.path : effect.kind === 'write' ? effect.from : undefined;
    if (read && isSource(read, effect.kind !== 'read' || effect.recursive))
      return refuse(`The manager reads only the members' metadata, and ${showPath(project, read)} is more.`);
    if (effect.kind === 'run' && basename(effect.argv[0] ?? '') === 'xargs')
      return refuse('Nothing can show which files xargs is given.');
    if (
      effect.kind === 'run' &&
      basename(effect.argv[0] ?? '') === 'git' &&
      placesOf(effect, facts).some((path) => holder(path))
    ) {
      const verb = gitVerb(effect.argv.slice(1));
      const showsCode =
        !GIT_METADATA.test(verb ?? '') || effect.argv.some((word) => SHOWS_CODE[verb ?? '']?.test(word));
      if (showsCode) return refuse("This would show a member's code.");
    }
  }
  const [unknown] = ofKind(effects, 'unknown');
  const words = JSON.stringify(call.input).match(/[^\s"',:\\]+/g) ?? [];
  const isAside =
    call.tool.startsWith('mcp__') && !words.some((word) => word.includes('/') && holder(resolve(project.root, word)));
  return unknown && !isAside
    ? refuse(`Nothing can show that this stays out of the members: ${unknown.why}.`)
    : undefined;
}
