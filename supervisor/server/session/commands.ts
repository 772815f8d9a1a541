import { UserError } from '../../../state/errors.js';
import { readFindings } from '../../../state/review/record.js';
import { count } from '../../../state/text/phrases.js';
import { NOT_A_PERSON } from '../../platform/processes.js';
import type { CommandOf, CommandType, Reply } from '../../protocol/commands.js';
import type { Autopilot } from '../../run/autopilot.js';
import { allChanges, notable, summarise } from '../../safety/checkpoints/records.js';
import { describePlan, undoEvent, undoMessage } from '../../safety/checkpoints/report-undo.js';
import { settle } from '../../tasks/approvals/settle.js';
import { waitingFor } from '../../tasks/approvals/waiting.js';
import { takeUpDecided } from '../../tasks/current/take-up.js';
import { triage, untriaged } from '../../tasks/queue/triage.js';
import type { Parts } from './parts.js';
import { statusOf } from './status.js';

export interface CommandContext {
  parts: Parts;
  by: 'key' | 'command';
  quit: (() => void) | undefined;
}

type Handlers = {
  [Type in CommandType]: (command: CommandOf<Type>, context: CommandContext) => Reply<Type> | Promise<Reply<Type>>;
};

/** A wogi that the agent has started refuses these, since its keys are the agent's too. */
const DECISIONS: readonly CommandType[] = [
  'decide',
  'pause',
  'resume',
  'toggle-autonomy',
  'list-waiting',
  'settle',
  'triage',
];

/** Carries out a command, whether it came by a key or by the control socket. */
export async function handleCommand<Type extends CommandType>(
  command: CommandOf<Type>,
  context: CommandContext,
): Promise<Reply<Type>> {
  const type: Type = command.type;
  if (context.by === 'key' && context.parts.isNested && DECISIONS.includes(type)) throw new UserError(NOT_A_PERSON);
  return HANDLERS[type](command, context);
}

const HANDLERS: Handlers = {
  status: (_command, { parts: { bus, project } }) => statusOf(bus.id, project, bus.state),
  decide: ({ decision }, { parts, by }) => parts.grants.decide(decision, by),
  pause: (_command, { parts, by }) => autopilotOf(parts).pause(by),
  resume: (_command, { parts, by }) => autopilotOf(parts).resume(by),
  'toggle-autonomy': (_command, { parts, by }) =>
    parts.bus.isUnattended ? autopilotOf(parts).pause(by) : autopilotOf(parts).resume(by),

  restart(_command, { parts: { bus, restarter } }) {
    restarter.request({ cause: 'key' });
    return bus.state.conditions.restart ?? 'Restarting with a handoff.';
  },

  quit(_command, { quit }) {
    if (!quit) throw new UserError('That wogi has no terminal. End it with a signal.');
    quit();
  },

  async 'start-task'({ id }, { parts: { workflow, inbox } }) {
    if (!workflow) throw new UserError('That wogi was started before the workflow was on. Start it again.');
    await workflow.turnEnd.stopChecks();
    await workflow.current.start(id);
    inbox.tellFromPerson(`The person has started ${id}. Work on that now.`);
  },

  'list-waiting': (_command, { parts: { workflow, project, config } }) =>
    workflow ? waitingFor(project, config.settings) : [],

  async settle(settlement, { parts }) {
    const message = await settle(parts, settlement);
    const { launch, project, bus, workflow, autopilot, waker } = parts;
    await workflow?.current.sync();

    const isDriven = launch.kind === 'interactive' && !bus.state.run && !autopilot.isInCharge;
    if (workflow && isDriven)
      await bus.tolerateAsync('task', () => takeUpDecided(project, workflow.current, settlement));
    waker.wakeIfDue();
    return message;
  },

  'list-findings': ({ only }, { parts: { project, claude } }) =>
    only ? untriaged(project) : readFindings(claude.elsewhere ?? project),
  triage: ({ choices }, { parts }) => triage(parts.project, choices),

  async 'list-checkpoints'({ limit }, { parts: { checkpointer } }) {
    await checkpointer.settled();
    const listed = await checkpointer.history.list(limit);
    return listed.map((record) => ({
      id: record.id,
      at: record.at,
      call: record.call,
      changes: record.changes && summarise(allChanges(record)),
      isUndone: record.undone,
    }));
  },

  async 'plan-undo'(
    { id },
    {
      parts: {
        checkpointer: { history },
      },
    },
  ) {
    const plan = await history.plan(await history.find(id));
    return { lines: describePlan(plan), changesFiles: plan.steps.length > 0 };
  },

  async undo({ id }, { parts }) {
    const { history } = parts.checkpointer;
    await parts.workflow?.turnEnd.stopChecks();
    const { steps, left, record } = await history.undo(await history.plan(await history.find(id)), parts.bus.id);
    const event = undoEvent(record);
    parts.bus.emit(event);
    acceptUndo(parts, event.files);
    return `Undone: ${count(notable(steps).length, 'file')}${left.length > 0 ? `, ${left.length} left as they are` : ''}. Checkpoint ${record.id} takes this back.`;
  },

  undone: ({ files }, { parts }) => acceptUndo(parts, files),
};

function autopilotOf({ launch, autopilot }: Parts): Autopilot {
  if (launch.kind === 'print') throw new UserError('That wogi runs with -p, which has no autonomous mode.');
  return autopilot;
}

function acceptUndo({ guard, inbox }: Parts, files: readonly string[]): void {
  guard.acceptAll();
  inbox.tellFromPerson(undoMessage(files));
}
