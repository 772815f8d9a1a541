import { execFileSync } from 'node:child_process';
import { existsSync, readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { execa } from 'execa';
import { attempt } from '../../state/errors.js';
import { locateProject } from '../../state/project/locate.js';
import {
  makeScratch,
  scratchEnvironment,
  skipOnboarding,
  writeFiles,
} from '../../supervisor/claude/offline/scratch.js';
import { startScriptedModel } from '../../supervisor/claude/offline/scripted-model.js';
import { isAlive } from '../../supervisor/platform/processes.js';
import { allSessions } from '../../supervisor/platform/running-sessions.js';
import { CLAUDE, casePath, WOGI } from './repo.js';
import { until, VirtualTerminal } from './virtual-terminal.js';

export const BYPASS = ['--permission-mode', 'bypassPermissions'];
export const PLAN_MODE = ['--permission-mode', 'plan', '--allow-dangerously-skip-permissions'];
export const REVIEW = '.workflow/state/last-review.json';

export const finding = (id, status = 'open', severity = 'high') => ({
  id,
  severity,
  file: `src/${id}.ts`,
  issue: `Trouble in ${id}`,
  status,
});
export const review = (...findings) => `${JSON.stringify({ findings }, null, 2)}\n`;

export const call = (tool, input) => ({ calls: [{ tool, input }] });
export const bash = (command, more = {}) => call('Bash', { command, ...more });

/** The call that writes the plan, in the file that claude has just named. */
export const writesPlan = (box, content) =>
  call('Write', { file_path: /\/[^\s"]+\/plans\/[\w-]+\.md/.exec(box.heard)[0], content });

/** A scratch home and project, with a scripted model for the real claude to talk to. */
export class Sandbox {
  script = {};
  terminals = [];

  constructor({ files = {}, fixture = false, onboarded = true, renderer = 'default', name = 'shop' } = {}) {
    Object.assign(this, makeScratch(name));
    this.env = {
      ...scratchEnvironment(this, 'http://127.0.0.1:9', {
        PATH: process.env.PATH,
        TERM: 'xterm-256color',
        LANG: 'C.UTF-8',
      }),
      WOGI_CLAUDE_BIN: CLAUDE,
      // Claude refuses to bypass its permissions as root without this.
      IS_SANDBOX: '1',
    };
    writeFiles(this.home, {
      '.gitconfig': '[user]\nname = Sample\nemail = sample@example.com\n[init]\ndefaultBranch = main\n',
    });
    if (fixture) {
      rmSync(this.project, { recursive: true });
      execFileSync('sh', [casePath('fixture.sh'), this.project], { env: this.env });
    }
    if (onboarded) {
      skipOnboarding(this);
      writeFiles(this.home, { '.claude/settings.json': { tui: renderer, skipDangerousModePermissionPrompt: true } });
    }
    this.write(files);
  }

  async serve(script = {}) {
    this.script = script;
    this.model = await startScriptedModel(this.script);
    this.env.ANTHROPIC_BASE_URL = this.model.url;
    return this;
  }

  get located() {
    return locateProject(this.project, this.env);
  }

  path(name) {
    return join(this.project, name);
  }

  write(files) {
    writeFiles(this.project, files);
  }

  configure(config) {
    writeFiles(this.home, { '.config/wogi/config.json': config });
  }

  read(name) {
    return existsSync(this.path(name)) ? readFileSync(this.path(name), 'utf8') : undefined;
  }

  sh(command) {
    return execFileSync('sh', ['-ec', command], {
      cwd: this.project,
      env: this.env,
      encoding: 'utf8',
      stdio: 'pipe',
    }).trim();
  }

  run(file, args, { env = {}, ...options } = {}) {
    return execa(file, args, {
      cwd: this.project,
      env: { ...this.env, ...env },
      extendEnv: false,
      reject: false,
      ...(options.input === undefined && { stdin: 'ignore' }),
      ...options,
    });
  }

  wogi(args, options) {
    return this.run(process.execPath, [WOGI, ...args], options);
  }

  async json(args, options) {
    return JSON.parse((await this.wogi([...args, '--json'], options)).stdout);
  }

  /** Runs steps through `wogi -p`, and returns what the model was told after each. */
  async play(steps, { prompt = `play-${Object.keys(this.script).length}-`, args = BYPASS, ...options } = {}) {
    this.script[prompt] = steps;
    const first = this.model.requests.length;
    const result = await this.wogi(['-p', prompt, ...args], options);
    if (result.exitCode !== 0)
      throw new Error(`wogi -p ended with ${result.exitCode}: ${result.stdout} ${result.stderr}`);
    const isOwn = ({ messages }) => !JSON.stringify(messages[0]).includes("You are wogi's");
    return this.model.requests
      .slice(first + 1)
      .filter(isOwn)
      .map(lastWords);
  }

  /** Runs `wogi --headless --json` to its end. */
  async headless(args = BYPASS, options = {}) {
    const { stdout, stderr, exitCode } = await this.wogi(['--headless', '--json', ...args], {
      timeout: 80_000,
      ...options,
    });
    const events = stdout
      .split('\n')
      .filter(Boolean)
      .map((line) => JSON.parse(line));
    const of = (wanted) => events.filter(({ type }) => type === wanted);
    return { exitCode, stderr, events, of, summary: of('run-ended')[0]?.summary };
  }

  terminal(file, args, { env = {}, ...options } = {}) {
    const terminal = new VirtualTerminal(file, args, { cwd: this.project, env: { ...this.env, ...env }, ...options });
    this.terminals.push(terminal);
    return terminal;
  }

  open(args = BYPASS, options = {}) {
    return this.terminal(process.execPath, [WOGI, ...args], options);
  }

  /** Opens wogi, and waits for claude's prompt and the gates. */
  async start(args = BYPASS, options = {}) {
    const terminal = this.open(args, options);
    await terminal.ready();
    await terminal.sees('Gates on', 'side');
    return terminal;
  }

  /** All that the model was sent in the last request. */
  get heard() {
    return JSON.stringify(this.model.requests.at(-1)?.messages ?? []).replaceAll('\\"', '"');
  }

  async close() {
    const sessions = this.terminals.length > 0 ? allSessions(this.located) : [];
    await Promise.all(this.terminals.map((terminal) => terminal.close()));
    // A wogi that a shell started outlives that shell by a moment.
    await until(() => sessions.every(({ pid, claudePid }) => !isAlive(pid) && !isAlive(claudePid)));
    await this.model?.close();
    await until(() => attempt(() => rmSync(this.root, { recursive: true, force: true }) ?? true));
  }
}

const textIn = (content) =>
  typeof content === 'string' ? content : (content ?? []).map((part) => part.text ?? textIn(part.content)).join('\n');

/** What came to the model since its own last message. */
export const lastWords = ({ messages }) =>
  messages
    .slice(messages.findLastIndex(({ role }) => role === 'assistant') + 1)
    .map(({ content }) => textIn(content))
    .join('\n');
