import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { afterAll, afterEach, beforeEach, describe, expect, onTestFinished, test, vi } from 'vitest';
import { attempt } from '../../../state/errors.js';
import { onPath } from '../../../state/project/programs.js';
import { SESSION_VARIABLE } from '../../../state/session/session-variable.js';
import { randomHex } from '../../../state/text/random.js';
import { isAlive, isStopped, killStrays, runsUnderClaude, titleOf } from '../../../supervisor/platform/processes.js';
import { putOnPath } from '../../support/programs.js';
import { sandbox } from '../../support/test-sandbox.js';
import { until } from '../../support/virtual-terminal.js';

const system = vi.hoisted(() => ({ hidesProc: false }));
vi.mock('node:fs', async (original) => {
  const fs = await original();
  return { ...fs, existsSync: (path) => !(system.hidesProc && /^\/proc\//.test(path)) && fs.existsSync(path) };
});
// `test:quick` shares modules between files. Those loaded before would miss the mock, and those after would keep it.
vi.hoisted(() => vi.resetModules());
afterAll(() => void vi.resetModules());

afterEach(() => {
  system.hidesProc = false;
  vi.unstubAllEnvs();
});

const WAIT = 'setInterval(() => {}, 1000)';

/** Starts a process in a group of its own. With `childEnv`, it starts a child that has only those variables. */
async function start({ session, title, childEnv } = {}) {
  const script = [
    title && `process.title = '${title}'`,
    childEnv
      ? `console.log(child_process.spawn(process.execPath, ['-e', '${WAIT}'], { env: ${JSON.stringify(childEnv)} }).pid + '')`
      : "console.log('0')",
    WAIT,
  ];
  const env = session ? { [SESSION_VARIABLE]: session } : {};
  const started = spawn(process.execPath, ['-e', script.filter(Boolean).join(';')], { env, detached: true });
  onTestFinished(() => attempt(() => process.kill(-started.pid, 'SIGKILL')));
  const [child] = await once(started.stdout, 'data');
  return { pid: started.pid, child: Number(child.toString()) };
}

/** Takes only the options of macOS's manual page, and hands them to Linux's `ps`, which spells one differently. */
const MACOS_PS = `for word; do
  shift
  case $word in
    -E) set -- "$@" e ;;
    -A | -ww | -o | -p | pid= | ppid= | args= | command= | state= | [0-9]*) set -- "$@" "$word" ;;
    *) echo "ps: illegal option $word" >&2; exit 1 ;;
  esac
done
exec ${onPath('ps', process.env)} "$@"`;

describe.for(['as this system is', 'without /proc', "without /proc, and with macOS's options"])('%s', (kind) => {
  beforeEach(({ skip }) => {
    system.hidesProc = kind !== 'as this system is';
    skip(system.hidesProc && !onPath('ps', process.env), 'ps is not installed');
    if (kind.includes('macOS') && process.platform === 'linux') putOnPath(sandbox(), 'ps', MACOS_PS);
  });

  test("a session's leftover processes are killed, and no others", async () => {
    const id = randomHex(4);
    const [stray, others, persons] = await Promise.all([start({ session: id }), start({ session: `${id}0` }), start()]);

    await killStrays(id);

    await until(() => !isAlive(stray.pid));
    expect([isAlive(others.pid), isAlive(persons.pid)]).toEqual([true, true]);
  });

  test("claude's descendants, and what it has detached, are told from the person", async () => {
    const id = randomHex(4);
    const [claude, detached, persons] = await Promise.all([start({ childEnv: {} }), start({ session: id }), start()]);
    const sessions = [{ id, claudePid: claude.pid }];

    expect(await runsUnderClaude(claude.child, sessions)).toBe(true);
    expect(await runsUnderClaude(detached.pid, sessions)).toBe(true);
    expect(await runsUnderClaude(persons.pid, sessions)).toBe(false);
  });

  test("a caller's title is read, and a suspended process is known", async () => {
    const { pid } = await start({ title: 'wogi 0123abcd' });
    expect(await titleOf(pid)).toBe('wogi 0123abcd');
    expect(await isStopped(pid)).toBe(false);

    process.kill(pid, 'SIGSTOP');
    await expect.poll(() => isStopped(pid), { timeout: 20_000 }).toBe(true);
  });
});

test.skipIf(!onPath('ps', process.env))(
  'without /proc, a child whose mark ps does not show goes with its parent',
  async () => {
    system.hidesProc = true;
    const id = randomHex(4);
    const { child } = await start({ session: id, childEnv: {} });
    expect(isAlive(child)).toBe(true);

    await killStrays(id);
    await until(() => !isAlive(child));
  },
);

test('where ps may not run, nobody passes for a person, and a command knows its own mark', async () => {
  system.hidesProc = true;
  putOnPath(sandbox(), 'ps', 'echo "ps: Operation not permitted" >&2; exit 1');
  const sessions = [{ id: randomHex(4) }];
  await expect(runsUnderClaude(process.pid, sessions)).rejects.toThrow('cannot be listed: ps: Operation not permitted');

  vi.stubEnv(SESSION_VARIABLE, sessions[0].id);
  expect(await runsUnderClaude(process.pid, sessions)).toBe(true);
});
