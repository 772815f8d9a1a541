import type { Settings } from '../../../gates/facts/settings.js';
import { isLarge } from '../../../gates/work/edits.js';
import { CODE_CHECKS, USUAL_CHECKS } from '../../../state/config/check-config.js';
import { field } from '../../../state/files/fields.js';
import type { TaskState } from '../../../state/tasks/task-state.js';
import { isPersonsType } from '../change/request.js';

const EXPANSIONS: Record<string, string[]> = {
  registryUpdate: ['appMapUpdate'],
  preRelease: ['outstandingFindings', 'lint', 'typecheck', 'cleanTree'],
};

export interface Circumstances {
  /** The task has changed something, and all of it is prose. */
  isProse: boolean;
  /** It only undoes earlier work of its own, which needs no proof. */
  takesBack?: boolean;
  isUnattended: boolean;
}

/** The checks that the config lists for the task's type, if it has a list. */
export function listedChecks({ qualityGates }: Settings, { type }: TaskState): string[] | undefined {
  const listed = (name: string): unknown => field(field(qualityGates, name), 'require');
  const names = listed(type) ?? (field(USUAL_CHECKS, type) ? undefined : listed('feature'));
  return names === undefined || names === null ? undefined : expanded(names);
}

/** A task's checks, in the order in which they run. What the agent has chosen can add to them, and never takes one away. */
export function requiredChecks(
  settings: Settings,
  state: TaskState,
  { isProse, takesBack, isUnattended }: Circumstances,
): string[] {
  const { task, type, level, progress } = state;
  const listed = listedChecks(settings, state);
  const usual = (name: string): string[] => expanded(field(USUAL_CHECKS, name) ?? USUAL_CHECKS.feature);
  const onCode = CODE_CHECKS.filter((name) => name === 'tests' || settings.scripts[name]);

  const names = isPersonsType(task)
    ? (listed ?? [...onCode, ...usual(type)])
    : [
        ...onCode,
        ...usual('feature'),
        ...(listedChecks(settings, { ...state, type: 'feature' }) ?? []),
        ...usual(type),
        ...(listed ?? []),
      ];
  const runsCode = (name: string): boolean => CODE_CHECKS.includes(name) || name === 'smokeTest';
  const hasTests = names.includes('tests') && !isProse && !takesBack;
  const isSmall = progress.followUp ? !isLarge(progress) : level === 'L3';

  return [
    ...new Set([
      'change',
      // A task's own criteria bind it whatever its type.
      'loopComplete',
      ...names.filter((name) => !isProse || !runsCode(name) || (isPersonsType(task) && type === 'release')),
      ...(hasTests ? ['existingTests'] : []),
      ...(hasTests && settings.proof === 'tests' ? ['proof'] : []),
      ...(!isSmall || (isUnattended && !isProse) ? ['evaluator'] : []),
    ]),
  ];
}

/** Those that are shown before a verification. The others are shown only when they have something to say. */
export function expectedChecks(settings: Settings, state: TaskState, isUnattended: boolean): string[] {
  const silent = [
    'change',
    'existingTests',
    'appMapUpdate',
    ...(state.spec.criteria.length > 0 ? [] : ['loopComplete']),
  ];
  return requiredChecks(settings, state, { isProse: false, isUnattended }).filter((name) => !silent.includes(name));
}

const expanded = (names: unknown): string[] =>
  [names]
    .flat()
    .map(String)
    .flatMap((name) => (Object.hasOwn(EXPANSIONS, name) && EXPANSIONS[name]) || name);
