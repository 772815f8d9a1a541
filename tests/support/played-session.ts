import { mkdirSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { onTestFinished } from 'vitest';
import { locateProject } from '../../state/project/locate.js';
import { IGNORED } from '../../state/store/ignore.js';
import { randomHex } from '../../state/text/random.js';
import { loadSettings } from '../../supervisor/platform/load-settings.js';
import { runShellCommand } from '../../supervisor/platform/run-command.js';
import { bundleSchema, reportSchema } from '../../supervisor/protocol/worker.js';
import { createParts } from '../../supervisor/server/session/parts.js';
import { TaskStore } from '../../supervisor/tasks/task-store.js';
import { unpackBundle } from '../../supervisor/tasks/transfer/bundle.js';
import { collectUpdates } from '../../supervisor/tasks/transfer/updates.js';
import { FakeClock } from './fake-clock.js';
import { QUEUE } from './queue.js';
import { sandbox } from './test-sandbox.js';

export const TEST = 'run-the-tests';

/**
 * A repository in workflow mode with these tasks queued, and a test command that wogi may run. `box.onTest(folder)`
 * stands in for that command, and says whether it passes. Passing is enough, unless the config asks for proof.
 */
export async function repositoryWith(tasks, { files = {}, config = {}, tracksState = false } = {}) {
  const box = sandbox({
    files: {
      [QUEUE]: { ready: tasks },
      '.workflow/config.json': {
        scripts: { test: TEST },
        proof: 'checks',
        reviewers: { evaluator: { enabled: false } },
        ...config,
      },
      ...(!tracksState && { '.workflow/.gitignore': IGNORED }),
      'README.md': 'A shop.\n',
      ...files,
    },
  });
  box.sh('git init -q && git config user.name Sample && git config user.email sample@example.com');
  box.sh(
    'git config commit.gpgSign false && git config core.hooksPath .git/hooks && git add -A && git commit -qm start',
  );
  await new TaskStore(box.located).apply({ type: 'consent', commands: [TEST] });
  return Object.assign(box, { onTest: () => true, testRuns: 0, commands: [] });
}

export function addHook(box, name, script) {
  mkdirSync(box.path('.git/hooks'), { recursive: true });
  writeFileSync(box.path(`.git/hooks/${name}`), `#!/bin/sh\n${script}\n`, { mode: 0o755 });
}

/** All of a session's parts, with no claude, no sockets and no waiting. The test plays claude: it sends the hooks and calls the tools. */
export class PlayedSession {
  events = [];
  clock = new FakeClock();
  calls = 0;

  /** `agent(session, id)` does a task, in the main session or in one of its `workers`. */
  static async open(
    box,
    { agent, workers, job, handOver, kind = 'headless', folder = job?.folder ?? box.project } = {},
  ) {
    const session = new PlayedSession();
    const project = locateProject(folder, box.env);
    const launch = {
      id: randomHex(4),
      project,
      workers,
      worker: job,
      args: [],
      env: box.env,
      childEnv: box.env,
      runDir: join(box.root, 'run'),
      kind,
      restarts: false,
      hasWorkflow: true,
    };
    const parts = await createParts(launch, await loadSettings(project), {
      clock: session.clock,
      handOver,
      onEvent: (event) => session.events.push(event),
      workers: () => playedWorkers(box, agent),
      async runCommand(command, cwd, options) {
        box.commands.push({ command, cwd });
        if (box.runsCommands) return runShellCommand(command, cwd, options);
        box.testRuns += 1;
        return { passed: await box.onTest(cwd, options.signal), output: 'the tests have run' };
      },
    });
    onTestFinished(() => parts.checkpointer.stop());
    parts.workflow.connection.noteRequest();
    parts.bus.emit({ type: 'gates-on' });
    parts.bus.emit({ type: 'claude-status', status: 'idle' });
    return Object.assign(session, { box, parts, agent, folder: project.root });
  }

  of(type) {
    return this.events.filter((event) => event.type === type);
  }

  hook(name, fields = {}) {
    return this.parts.router.answer({ hook_event_name: name, cwd: this.folder, session_id: 'played', ...fields });
  }

  /** The person types a prompt. Returns what the agent hears with it, and the line that the conversation shows. */
  async type(prompt) {
    this.parts.typed.submitted(prompt);
    const { hookSpecificOutput, systemMessage } = await this.hook('UserPromptSubmit', { prompt });
    return { told: hookSpecificOutput?.additionalContext ?? '', shown: systemMessage };
  }

  /** The agent ends its turn. Returns what it is sent back with, or else the line that the conversation shows. */
  async stop(reply = 'That is done.') {
    const { reason, systemMessage } = await this.hook('Stop', { last_assistant_message: reply });
    return { sentBack: reason, shown: systemMessage };
  }

  /** Returns the tool's answer. */
  async tool(name, input = {}) {
    const tool = this.parts.tools.find((each) => each.name === name);
    return (await tool.run(input, new AbortController().signal)).text;
  }

  done() {
    return this.tool('task_done', { summary: 'It is written now.' });
  }

  /** A call of one of claude's own tools, with `effect` as what it does. Returns wogi's refusal, or its context afterwards. */
  async call(tool, input, effect = () => {}) {
    const call = { tool_name: tool, tool_input: input, tool_use_id: `call-${++this.calls}` };
    const { hookSpecificOutput: before } = await this.hook('PreToolUse', call);
    if (before?.permissionDecision === 'deny') return before.permissionDecisionReason;
    const response = await effect();
    const { hookSpecificOutput: after } = await this.hook('PostToolUse', { ...call, tool_response: response });
    return [before, after].map((output) => output?.additionalContext ?? '').join('');
  }

  write(name, content) {
    const path = join(this.folder, name);
    return this.call('Write', { file_path: path, content }, () => {
      mkdirSync(dirname(path), { recursive: true });
      writeFileSync(path, content);
    });
  }

  /** Starts an autonomous run, answers its prompts with the agent, and returns its summary. */
  async run() {
    const { bus, restarter, autopilot, workflow } = this.parts;
    // As a supervisor does when it starts.
    await workflow.current.sync();

    return new Promise((resolve, reject) => {
      const send = (prompt) => void this.takeTurn(prompt).catch(reject);
      restarter.started({ prompts: { send, isAtPrompt: () => true, obstacle() {}, permissionMode() {} } });
      bus.once('run-ended', () => resolve(bus.state.lastRun.summary));
      autopilot.resume('headless').catch(reject);
    });
  }

  async takeTurn(prompt) {
    await this.hook('UserPromptSubmit', { prompt });
    do {
      await this.agent(this, this.parts.workflow.current.state.id);
    } while ((await this.hook('Stop')).decision === 'block');
  }
}

const RUNNING = {
  runId: 'played',
  state: 'running',
  completed: 0,
  left: 1,
  costUsd: 0,
  budget: { costUsd: 1, minutes: 1, turns: 1 },
};

/** Each report goes through JSON and its schema, as it would to another machine, and comes twice. */
const playedWorkers = (box, agent) => (job, send) => {
  const { taskId, folder, bundle } = JSON.parse(JSON.stringify(job));
  const project = locateProject(folder, box.env);
  let number = 0;
  async function report(sent) {
    const received = reportSchema.parse(JSON.parse(JSON.stringify(sent)));
    number += 1;
    await Promise.all([send(number, received), send(number, received)]);
  }

  async function work() {
    if (bundle) await unpackBundle(project, taskId, bundleSchema.parse(bundle));
    const handOver = (candidate) => report({ type: 'finished', candidate, updates: collectUpdates(project, taskId) });
    const worker = await PlayedSession.open(box, { job, handOver });
    worker.showAlive = () => report({ type: 'alive', state: 'working', costUsd: 0, turns: 0 });
    await worker.showAlive();
    worker.parts.bus.emit({ type: 'run-view', view: RUNNING });
    await worker.tool('task_start', { id: taskId });
    await agent(worker, taskId);
    return { updates: collectUpdates(project, taskId), detail: 'The worker has stopped.' };
  }

  void work()
    .catch((error) => ({ detail: error.stack }))
    .then(({ updates, detail }) =>
      report({ type: 'ended', updates, ending: { endReason: 'needs-person', detail, exitCode: 3 } }),
    );
  return () => {};
};

/** The usual agent: it writes the task's file, and says that it is done. */
export async function writeAndFinish(session, id) {
  await session.write(`${id}.txt`, `${id}\n`);
  return session.done();
}

/** Returns the summary, and the first answer of `task_done`. An agent that is refused is not heard again. */
export async function runOnce(box, workers, agent = writeAndFinish) {
  const answers = [];
  const session = await PlayedSession.open(box, {
    workers,
    agent: async (played, id) => answers.length === 0 && answers.push(await agent(played, id)),
  });
  return { summary: await session.run(), answer: answers[0], session };
}
