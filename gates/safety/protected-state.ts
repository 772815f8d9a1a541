import { basename } from 'node:path';
import { hookSwitchesThrown } from '../../state/config/claude-settings.js';
import { isWithin } from '../../state/files/paths.js';
import { conflictLine } from '../../state/files/text.js';
import { hasOnlyForeignKeys } from '../../state/project/config-keys.js';
import { showPath } from '../../state/project/project.js';
import { list } from '../../state/text/phrases.js';
import { defineGate, type Objection, strictest } from '../definition/gate.js';
import { type Delete, mayChangeFiles, ofKind, type Run, type Write } from '../effects/effect.js';
import { type PredictedContent, predictContent } from '../effects/predicted-content.js';
import type { Facts, GuardedFile } from '../facts/facts.js';

/** The commands by which a person decides. */
const DECISION_COMMANDS = ['grant', 'undo', 'approve', 'reject', 'answer', 'pause', 'resume', 'init', 'triage'];
const DECISION_VERBS =
  /^(task (edit|start|block|drop)|rule (add|remove)|workspace init|plan (switch|check|archive|import)|workflow (retry|skip|back|abort))$/;

export const BACKUP_REFS = 'refs/wogi/backup/';

/** Keeps the agent from changing what decides about it: wogi's state and config, its hooks, and a person's commands. */
export default defineGate({ id: 'protected-state', failsClosed: true }, (facts) => {
  const { effects, guarded } = facts;
  const dropsBackup = effects.some(
    (effect) => 'refs' in effect && effect.refs.some((ref) => ref.startsWith(BACKUP_REFS)),
  );
  return strictest([
    ...ofKind(effects, 'run').map(judgeCommand),
    ...ofKind(effects, 'write', 'delete').map((effect) => judgeOwnFolder(effect, facts)),
    ...(effects.some(mayChangeFiles) ? guarded.map((file) => judgeFile(file, facts)) : []),
    dropsBackup
      ? {
          decision: 'deny',
          reason: 'Backup refs hold work that would otherwise be lost.',
          next: 'Leave them; wogi prunes them by age.',
        }
      : undefined,
  ]);
});

function judgeCommand({ argv }: Run): Objection | undefined {
  const launcher = /^(node|nodejs|bun)$/.test(basename(argv[0] ?? ''))
    ? argv.findIndex((word, index) => index > 0 && !word.startsWith('-'))
    : 0;
  const [program = '', command = '', ...rest] = argv.slice(launcher);
  if (
    !/^wogi(\.[cm]?js)?$/.test(basename(program)) ||
    !(
      DECISION_COMMANDS.includes(command) ||
      (command === 'task' && rest.includes('--automatic')) ||
      DECISION_VERBS.test(`${command} ${rest.find((word) => !word.startsWith('-'))}`)
    )
  )
    return undefined;
  if (rest.includes('--help') || rest.includes('-h')) return undefined;
  return {
    decision: 'deny',
    reason: `"wogi ${command}" is a decision that only a person makes.`,
    next: 'Tell the person what you need and why, and wait for them.',
  };
}

function judgeOwnFolder(effect: Write | Delete, { ownFolders, project }: Facts): Objection | undefined {
  const takesFolder = effect.kind === 'delete' && effect.recursive && !effect.partial;
  const isHit = (folder: string): boolean =>
    isWithin(effect.path, folder) || (takesFolder === true && isWithin(folder, effect.path));
  if (!ownFolders.some(isHit)) return undefined;
  return {
    decision: 'deny',
    target: showPath(project, effect.path),
    reason: "This would change wogi's own state, journal or checkpoints.",
    next: 'Leave them as they are. "wogi status", "wogi log" and "wogi checkpoints" show them.',
  };
}

function judgeFile(file: GuardedFile, { effects, disk, project }: Facts): Objection | undefined {
  const content = file.role === 'review' ? undefined : predictContent(effects, file.names, disk);
  const objection = content && judgeProtectedChange(file, disk.text(file.path), content);
  return objection && { ...objection, target: showPath(project, file.path) };
}

/** The same rules serve before a call, on what it plainly does, and after it, on what it did. */
export function judgeProtectedChange(
  { role, path }: GuardedFile,
  before: string | undefined,
  content: PredictedContent,
): Objection | undefined {
  if (content.is === 'removed' ? before === undefined : content.is === 'written' && content.text === before)
    return undefined;
  if (role === 'hooks') return judgeHooks(before, content);
  if (before !== undefined && conflictLine(before)) return undefined;
  if (path.endsWith('/.workflow/config.json') && staysForeign(before, content)) return undefined;
  if (role === 'rules')
    return {
      decision: 'deny',
      reason: "Only a person adds, changes or removes the project's rules.",
      next: 'Call rule_propose.',
    };
  return role === 'config'
    ? {
        decision: 'ask',
        reason: 'This file sets what the gates allow, so a change needs the word of the person.',
        next: 'Make the change with Write or Edit, so that they are asked.',
      }
    : {
        decision: 'deny',
        reason: "This file is wogi's state, which only wogi changes.",
        next: "Use wogi's tools, such as spec_submit and task_done, or tell the person what should change.",
      };
}

/** Another tool's config sets nothing of wogi's. A change that cannot be foreseen is judged once it is made. */
const staysForeign = (before: string | undefined, content: PredictedContent): boolean =>
  before !== undefined &&
  hasOnlyForeignKeys(before) &&
  content.is !== 'removed' &&
  (content.is !== 'written' || hasOnlyForeignKeys(content.text));

function judgeHooks(before: string | undefined, content: PredictedContent): Objection | undefined {
  if (content.is === 'removed') return undefined;
  const keys =
    content.is === 'written'
      ? hookSwitchesThrown(before, content.text)
      : (/disableAllHooks(?=\W{1,6}true)/.exec(content.via) ?? []);
  if (keys.length === 0) return undefined;
  return {
    decision: 'deny',
    reason: `${list(keys)} would turn off the hooks that wogi's gates run on.`,
    next: 'Leave that setting out; other changes to this file are fine.',
  };
}
