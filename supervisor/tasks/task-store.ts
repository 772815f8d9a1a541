import type { Project } from '../../state/project/project.js';
import type { Ledger, Progress } from '../../state/tasks/ledger.js';
import { changeStep, stepOf } from '../../state/tasks/ledger.js';
import type { TaskState } from '../../state/tasks/task-state.js';
import { isAlike } from '../../state/text/words.js';
import type { TaskChange, Tasks } from '../protocol/task-changes.js';
import { recordCompletion } from './queue/record-completion.js';
import { sendBack } from './state/needs.js';
import { readTaskState } from './state/read-state.js';
import { countChanges } from './store/count-changes.js';
import { updateLedger, updateProgress } from './store/ledger.js';
import { addQuestion, setSkipped } from './store/questions.js';
import { addTask, changeTask } from './store/queue.js';

const MOST_PASSES = 200;

/** A project's tasks, for the folders that cannot import `tasks/`, and for changes that come as data from a worker. */
export class TaskStore implements Tasks {
  constructor(private readonly project: Project) {}

  get(id: string): TaskState {
    return readTaskState(this.project, id);
  }

  async apply(change: TaskChange): Promise<void> {
    const { project } = this;
    switch (change.type) {
      case 'add':
        return void (await addTask(project, change.fields));
      case 'edit':
        return void (await changeTask(project, change.id, change.list, change.fields));
      case 'complete':
        return recordCompletion(project, change.completion, change.unwired);
      case 'skip': {
        const { reason, blockingQuestionId, skippedAt } = change.entry ?? {};
        return setSkipped(project, change.id, change.entry && { reason, blockingQuestionId, skippedAt });
      }
      case 'ask': {
        const { text, ...fields } = change.question;
        return void (await addQuestion(project, text, fields));
      }
      case 'send-back': {
        const state = this.get(change.id);
        return updateProgress(project, change.id, (draft) => sendBack(draft, state, change.refusal));
      }
      case 'progress':
      case 'append':
      case 'note':
      case 'count-changes':
      case 'verdicts':
        return updateProgress(project, change.id, (draft) => changeProgress(draft, change));
      default:
        return updateLedger(project, (draft) => changeLedger(draft, change));
    }
  }
}

type ChangeOf<Type extends TaskChange['type']> = Extract<TaskChange, { type: Type }>;

function changeProgress(
  draft: Progress,
  change: ChangeOf<'progress' | 'append' | 'note' | 'count-changes' | 'verdicts'>,
): void {
  switch (change.type) {
    case 'progress':
      Object.assign(draft, change.set, Object.fromEntries(change.unset?.map((key) => [key, undefined]) ?? []));
      break;
    case 'append':
      draft[change.to] = [...new Set([...(draft[change.to] ?? []), ...change.values])];
      break;
    case 'note':
      draft.notes.push({ kind: change.kind, text: change.text });
      if (change.kind === 'hypothesis') draft.remedies.push('hypothesis');
      break;
    case 'count-changes': {
      const phase = change.voidsApprovalOf;
      countChanges(draft, change.checkpoint, change.changes);
      if (phase && stepOf(draft, phase).approved) changeStep(draft, phase, { approved: undefined });
      break;
    }
    case 'verdicts':
      Object.assign(draft.verdicts, change.verdicts);
  }
}

function changeLedger(
  draft: Ledger,
  change: ChangeOf<'forget' | 'check-result' | 'propose-rule' | 'stamp-findings' | 'consent'>,
): void {
  switch (change.type) {
    case 'forget':
      delete draft.tasks[change.id];
      if (change.conversation) draft.conversations[change.id] = change.conversation;
      break;
    case 'check-result': {
      const { command, passed, code } = change;
      const others = Object.entries(draft.passes)
        .filter(([other]) => other !== command)
        .slice(-MOST_PASSES);
      draft.passes = Object.fromEntries(passed ? [...others, [command, code]] : others);
      if (passed) draft.accepted = draft.accepted.filter((other) => other !== command);
      break;
    }
    case 'propose-rule': {
      const { proposal } = change;
      const earlier = draft.proposals.find(({ id, text }) => id === proposal.id || isAlike(text, proposal.text, 0.85));
      const others = draft.proposals.filter((other) => other !== earlier);
      draft.proposals = [...others, { ...proposal, pattern: proposal.pattern ?? earlier?.pattern }];
      break;
    }
    case 'stamp-findings':
      draft.stamps = change.stamps;
      break;
    case 'consent':
      draft.consented = change.commands;
      draft.leavesSandbox ||= change.leavesSandbox;
  }
}
