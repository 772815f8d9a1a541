import { join, relative } from 'node:path';
import picomatch from 'picomatch';
import type { DamageRule, DamageRules } from '../../state/config/damage-rules.js';
import { ancestors, isWithin } from '../../state/files/paths.js';
import { showPath } from '../../state/project/project.js';
import { withinTime } from '../../state/text/time-limit.js';
import { type Objection, strictest } from '../definition/gate.js';
import { type Delete, type Effect, ofKind, type Read, type Run, type Write } from '../effects/effect.js';
import type { Facts } from '../facts/facts.js';

/** For each field that a condition can name, the texts that it is tried on. */
type Subject = Partial<Record<DamageRule['conditions'][number]['field'], string[]>>;

export const RULES_FILE = 'damage-control.yaml';

/** What a `sed` looks for is not what it writes. */
const SED_SEARCH = /\bs([/|#])(?:\\.|(?!\1)[^\\])*\1|\/(?:\\.|[^/\\])*\/d\b/g;

/** Judges each effect by `damage-control.yaml`, so that a prefix or a second command hides nothing. */
export function judgeByRules(facts: Facts): Objection | undefined {
  const { rules, paths } = facts.settings.damageRules;
  if (rules.length === 0 && Object.values(paths).every((patterns) => patterns.length === 0)) return undefined;
  return withinTime(RULES_FILE, () => judgeEffects(facts));
}

function judgeEffects(facts: Facts): Objection | undefined {
  const { rules, paths } = facts.settings.damageRules;
  return strictest([
    ...ofKind(facts.effects, 'run').map((run) => applyRules(rules, 'bash', subjectOf(run), run.pipeline)),
    ...fileEffects(facts).flatMap((effect) => {
      const subject = {
        file_path: [effect.path, relative(facts.project.root, effect.path)],
        operation: operations(effect, facts),
      };
      const content = effect.kind === 'write' ? [effect.text ?? effect.via?.replace(SED_SEARCH, '') ?? ''] : undefined;
      // A rule that names no operation is about changes, as it is for the file tools; `zeroAccess` bars reading.
      const applicable =
        effect.kind === 'read'
          ? rules.filter(({ conditions }) => conditions.some(({ field }) => field === 'operation'))
          : rules;
      const objection = strictest([
        applyRules(applicable, 'file', { ...subject, content }),
        judgePath(effect, paths, facts),
      ]);
      return objection && { ...objection, target: showPath(facts.project, effect.path) };
    }),
  ]);
}

/** The space lets a pattern such as "dropdb " match that program when it has no arguments. */
const subjectOf = ({ argv, line, spelt }: Run): Subject => ({
  command: [argv.length === 1 ? `${line} ` : line, line, spelt],
});

export const isAllowedByRules = (run: Run, { rules }: DamageRules): boolean =>
  withinTime(RULES_FILE, () => matchingRules(rules, 'bash', subjectOf(run)).some(({ action }) => action === 'allow'));

export const judgePrompt = ({ rules }: DamageRules, prompt: string): Objection | undefined =>
  applyRules(rules, 'prompt', { user_prompt: [prompt], content: [] });

export const judgeStop = ({ rules }: DamageRules, lastMessage: string): Objection | undefined =>
  applyRules(
    rules.filter(({ event }) => event === 'stop'),
    'stop',
    { content: [lastMessage] },
  );

/** A git command that overwrites the files it names changes them as surely as an editor. */
function fileEffects({ effects, disk }: Facts): (Read | Write | Delete)[] {
  const named = (effect: Effect): (Write | Delete)[] =>
    'paths' in effect
      ? effect.paths.map((path) => ({
          kind: effect.action === 'clean' ? 'delete' : 'write',
          path,
          partial: disk.kind(path) === 'folder',
        }))
      : [];
  return [...ofKind(effects, 'read', 'write', 'delete'), ...effects.flatMap(named)];
}

function operations(effect: Read | Write | Delete, { disk }: Facts): string[] {
  if (effect.kind !== 'write') return [effect.kind];
  return ['write', disk.kind(effect.path) ? 'edit' : 'create'];
}

function matchingRules(
  rules: DamageRule[],
  event: DamageRule['event'],
  subject: Subject,
  pipeline?: string,
): DamageRule[] {
  const holds = (rule: DamageRule): boolean => {
    // Allowing one command must not allow what it is piped into.
    const command =
      pipeline === undefined || rule.action === 'allow' ? subject.command : [...(subject.command ?? []), pipeline];
    const texts: Subject = { ...subject, command };
    return rule.conditions.every(({ field, pattern }) => texts[field]?.some((text) => pattern.test(text)));
  };
  return rules.filter(
    (rule) => (rule.event === event || (rule.event === 'all' && rule.conditions.length > 0)) && holds(rule),
  );
}

function applyRules(
  rules: DamageRule[],
  event: DamageRule['event'],
  subject: Subject,
  pipeline?: string,
): Objection | undefined {
  const matching = matchingRules(rules, event, subject, pipeline);
  if (matching.some(({ action }) => action === 'allow')) return undefined;
  return strictest(
    matching.map(({ name, action, message }) => ({
      decision: action === 'warn' || action === 'ask' ? action : 'deny',
      reason: `The project's rule${name ? ` "${name.trim()}"` : ''} applies${message ? `: ${message.replace(/\.$/, '')}` : ''}.`,
      next:
        action === 'warn'
          ? 'Keep it in mind.'
          : 'Do the work another way, or ask the person; do not reword the call to get round the rule.',
    })),
  );
}

const PATH_RULES = [
  { key: 'zeroAccess', forbids: ['read', 'write', 'delete'], meaning: 'off limits' },
  { key: 'readOnly', forbids: ['write', 'delete'], meaning: 'read-only' },
  { key: 'noDelete', forbids: ['delete'], meaning: 'not to be deleted' },
] as const;

function judgePath(effect: Read | Write | Delete, paths: DamageRules['paths'], facts: Facts): Objection | undefined {
  const objections = PATH_RULES.filter(({ forbids }) => forbids.some((kind) => kind === effect.kind)).flatMap(
    ({ key, meaning }) =>
      paths[key].map((pattern): Objection | undefined => {
        const reason = `The project's rules mark ${pattern} as ${meaning}.`;
        if (matchesPath(pattern, effect.path, facts))
          return { decision: 'deny', reason, next: 'Leave it alone, or ask the person.' };
        if (effect.kind === 'write' || !effect.recursive || !holdsMatch(pattern, effect.path, facts)) return undefined;
        // Searching the whole project is too common to refuse.
        const isCertain = effect.kind === 'delete' && !effect.partial;
        return {
          decision: isCertain ? 'deny' : 'warn',
          reason: `${reason} This call reaches into it.`,
          next: 'Name narrower paths, or exclude it.',
        };
      }),
  );
  return strictest(objections);
}

const matchers = new Map<string, (path: string) => boolean>();

/** As in `.gitignore`, a name matches at any depth of the project, and a folder stands for all that is in it. */
function matchesPath(pattern: string, path: string, { project, disk }: Facts): boolean {
  const glob = pattern.replace(/^~(?=\/|$)/, project.home).replace(/^\.\/|\/+$/g, '');
  if (glob === '') return false;
  if (!/[*?[{]/.test(glob) && isWithin(path, disk.realPath(glob.startsWith('/') ? glob : join(project.root, glob))))
    return true;
  const matches =
    matchers.get(glob) ?? picomatch(glob.startsWith('/') ? glob : `**/${glob}`, { dot: true, nocase: true });
  matchers.set(glob, matches);
  return ancestors(path).some((candidate) => !isWithin(project.root, candidate) && matches(candidate));
}

const MAX_SEARCHED = 2000;

/** Whether something under a folder matches, searching the nearest entries first. */
function holdsMatch(pattern: string, folder: string, facts: Facts): boolean {
  const queue = [folder];
  for (const path of queue) {
    if (matchesPath(pattern, path, facts)) return true;
    if (queue.length < MAX_SEARCHED && !/\/(\.git|node_modules)$/.test(path) && facts.disk.kind(path) === 'folder') {
      queue.push(
        ...facts.disk
          .list(path)
          .slice(0, MAX_SEARCHED)
          .map((name) => join(path, name)),
      );
    }
  }
  return false;
}
