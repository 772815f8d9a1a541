import { phaseOfPlan, progressOfPlan } from '../../state/plans/describe.js';
import type { PlanView } from '../../state/plans/plan-view.js';
import type { CheckState, Position } from '../../state/session/position.js';
import { type Activity, activityOf, type SessionState } from '../../state/session/session-state.js';
import { dollars } from '../../state/text/phrases.js';
import { hangingText, type Line, paragraph, type StyledText, widthOf } from './lines.js';

export const ACTIVITY_LABELS: Record<Activity['state'], StyledText> = {
  starting: ['○ starting', 'quiet'],
  idle: ['○ idle'],
  working: ['● working', 'busy'],
  waiting: ['◆ waiting for you', 'notice'],
};

const MAX_SUBAGENTS = 3;

export function phaseLines(state: SessionState, width: number): Line[] {
  const { state: doing, detail, subagents } = activityOf(state);
  const { phase, task, phases, missing, checks = [], flags = [], waiting = [] } = state.position;
  const hidden = subagents.length - MAX_SUBAGENTS;
  return [
    [ACTIVITY_LABELS[doing]],
    // The row is there even when empty, so that the panes below hold still as calls come and go.
    ...hangingText(['  '], [detail ?? ''], width, 1),
    ...subagents.slice(0, MAX_SUBAGENTS).flatMap((name) => hangingText(['  ↳ ', 'quiet'], [name], width, 1)),
    ...(hidden > 0 ? [[[`  ↳ ${hidden} more`, 'quiet']] satisfies Line] : []),
    ...state.reviewers.flatMap(({ name, isRunning, model, costUsd, fault }) =>
      hangingText(
        CHECK_MARKS[isRunning ? 'running' : fault ? 'failed' : 'skipped'],
        [[name, costUsd > 0 && dollars(costUsd), model].filter(Boolean).join(' · ')],
        width,
        1,
      ),
    ),
    ...waiting
      .slice(0, 1)
      .flatMap((title) =>
        hangingText(['◆ ', 'notice'], [`${title}${waiting.length > 1 ? ` (+${waiting.length - 1})` : ''}`], width, 2),
      ),
    ...(phase ? hangingText(['phase ', 'quiet'], [phase, 'strong'], width, 1) : []),
    ...(phases ? [phaseLine(phases, phase, width)] : []),
    ...(task ? hangingText(['task  ', 'quiet'], [[task.id, task.level].filter(Boolean).join(' · ')], width, 1) : []),
    ...(task?.title ? hangingText(['      '], [task.title], width, 2) : []),
    ...(missing?.length ? hangingText(['needs ', 'quiet'], [missing.join(', ')], width, 1) : []),
    ...flags.flatMap((flag) => hangingText(['! ', 'notice'], [flag], width, 2)),
    ...(state.position.plans ?? []).slice(0, 3).flatMap((plan, index) => planLines(plan, index === 0, width)),
    ...checkLines(checks, width),
    ...(state.conditions.state ? paragraph(state.conditions.state, width, 'notice', 4) : []),
  ];
}

function planLines(plan: PlanView, isShown: boolean, width: number): Line[] {
  const ready = plan.tasks.filter(({ status, isLeaf }) => isLeaf && status === 'ready').map(({ id }) => id);
  return [
    ...hangingText(['plan  ', 'quiet'], [`${progressOfPlan(plan)} ${plan.title}`], width, 1),
    ...(plan.framework ? hangingText(['      '], [phaseOfPlan(plan), 'strong'], width, 2) : []),
    ...(isShown && plan.inferred?.includes('status')
      ? hangingText(['      '], ["tasks' states inferred", 'quiet'], width, 1)
      : []),
    ...(isShown && ready.length > 0 ? hangingText(['ready ', 'quiet'], [ready.join(', ')], width, 1) : []),
  ];
}

const SHORT_PHASES: Record<string, string> = {
  exploring: 'explore',
  spec_review: 'review',
  coding: 'code',
  validating: 'verify',
  completing: 'end',
};

/** The task's phases by name where they fit, and otherwise a mark for each: behind, current, ahead. */
function phaseLine(phases: string[], current: string | undefined, width: number): Line {
  const at = phases.indexOf(current ?? '');
  const named = phases.flatMap(
    (id, index): Line => [
      [index > 0 ? '›' : '', 'quiet'],
      [SHORT_PHASES[id] ?? id, index === at ? 'chosen' : index < at ? 'good' : 'quiet'],
    ],
  );
  const marked = phases.flatMap(
    (_id, index): Line => [
      [index > 0 ? '─' : '', 'quiet'],
      index < at ? ['●', 'good'] : index === at ? ['◉', 'busy'] : ['○', 'quiet'],
    ],
  );
  const indented = (line: Line): Line => [['      '], ...line];
  return [indented(named), named].find((line) => widthOf(line) <= width) ?? indented(marked);
}

const CHECK_MARKS: Record<CheckState, StyledText> = {
  failed: ['✗ ', 'bad'],
  missing: ['? ', 'notice'],
  running: ['● ', 'busy'],
  warning: ['! ', 'notice'],
  skipped: ['– ', 'quiet'],
  passed: ['✓ ', 'good'],
  pending: ['○ ', 'quiet'],
};
const SHORT_NAMES: Record<string, string> = {
  loopComplete: 'criteria',
  existingTests: 'old tests',
  requestLogEntry: 'log',
  standardsCompliance: 'standards',
  appMapUpdate: 'maps',
  integrationWiring: 'wiring',
  learningEnforcement: 'cause',
  noNewFeatures: 'exports',
  smokeTest: 'smoke',
  outstandingFindings: 'findings',
};

/** As many to a line as fit, the worst first, since a short pane cuts the end off. */
function checkLines(checks: NonNullable<Position['checks']>, width: number): Line[] {
  const order = Object.keys(CHECK_MARKS);
  const lines: Line[] = [];
  for (const { name, state } of checks.toSorted((a, b) => order.indexOf(a.state) - order.indexOf(b.state))) {
    const item: Line = [CHECK_MARKS[state], [`${SHORT_NAMES[name] ?? name}${state === 'skipped' ? ' skipped' : ''} `]];
    const last = lines.at(-1);
    if (last && widthOf(last) + widthOf(item) <= width) last.push(...item);
    else lines.push(item);
  }
  return lines;
}
