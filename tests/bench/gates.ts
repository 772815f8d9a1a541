import { execFileSync } from 'node:child_process';
import { setTimeout as sleep } from 'node:timers/promises';
import { runChain } from '../../gates/chain.js';
import { effectsIn, factsFor } from '../support/judge.js';
import { CLAUDE, readCases, WOGI } from '../support/repo.js';
import { BYPASS, bash, call, finding, REVIEW, review, Sandbox } from '../support/sandbox.js';
import { interleaved, largeTree, median, ms, percentile, ratioRow, row } from './measure.js';

const CALLS = 40;
const WARM_UP = 5;

/** The median time from one request of the model's to the next, which is one tool call, for each way to run claude. */
export async function callTimes(box, step, commands, { rounds = 4, first = [] } = {}) {
  const run =
    ([file, ...args]) =>
    async (round) => {
      const times = [];
      const mark = async () => times.push(performance.now());
      box.script.go = Array.from({ length: CALLS }, (_, n) => ({
        ...step(`${round}-${n}-${performance.now()}`, n),
        when: mark,
      }));
      box.script.go.unshift(...first);
      await box.run(file, [...args, '-p', 'go', ...BYPASS]);
      return times.slice(WARM_UP + 1).map((time, index) => time - times[index + WARM_UP]);
    };
  return (await interleaved(rounds, commands.map(run))).map((samples) => median(samples.flat()));
}

export async function readOnlyCall() {
  const box = await new Sandbox({
    files: Object.fromEntries(Array.from({ length: CALLS }, (_, n) => [`${n}.txt`, `${n}`])),
  }).serve();
  const nodeHook = JSON.stringify({
    hooks: { PreToolUse: [{ hooks: [{ type: 'command', command: `${process.execPath} -e ""` }] }] },
  });
  const read = (_name, n) => call('Read', { file_path: box.path(`${n}.txt`) });
  const [own, bare, hooked] = await callTimes(box, read, [
    [process.execPath, WOGI],
    [CLAUDE],
    [CLAUDE, '--settings', nodeHook],
  ]);
  await box.close();
  return [ratioRow('Added to a read-only call', own - bare, 'a hook that starts Node', hooked - bare, 0.2)];
}

export async function changingCall() {
  const box = await new Sandbox().serve();
  largeTree(box);
  const rows = [];
  const steps = {
    'a Write': (name) => call('Write', { file_path: box.path(`src/0/${name}.ts`), content: name }),
    'a script': (name) => bash(`sh append.sh ${name}`),
  };
  box.write({ 'append.sh': 'echo "$1" >> src/0/0/0.ts' });
  for (const [name, step] of Object.entries(steps)) {
    const [own, bare] = await callTimes(box, step, [[process.execPath, WOGI], [CLAUDE]]);
    const timed = (file, args) => () => {
      const since = performance.now();
      execFileSync(file, args, { cwd: box.project, env: box.env });
      return performance.now() - since;
    };
    // Starting any process from Node has a cost, which is not git's.
    const [status, nothing] = await interleaved(30, [timed('git', ['status']), timed('true', [])]);
    rows.push(
      ratioRow(`Added to ${name}, 10,000 files`, own - bare, '`git status`', median(status) - median(nothing), 3),
    );
  }
  await box.close();
  return rows;
}

export async function chain() {
  const box = new Sandbox({ fixture: true, files: { [REVIEW]: review(finding('F1')) } });
  const facts = await factsFor(box, 'true');
  const commands = readCases('commands.jsonl').map(({ command }) => command);
  const times = [];
  for (const command of Array.from({ length: 100 }, () => commands).flat()) {
    // Calls never come back to back. In a tight loop the tail is V8's compiler, taking the core in mid-call.
    await sleep(3);
    const since = performance.now();
    runChain({ ...facts, effects: effectsIn(box, command) }, command);
    times.push(performance.now() - since);
  }
  await box.close();
  const slow = percentile(times, 0.99);
  return [row('Effects and gate chain, 99th percentile', ms(slow), '', 'under 1 ms', slow < 1)];
}
