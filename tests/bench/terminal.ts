import { chmodSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { PtyChild } from '../../supervisor/claude/terminal/pty.js';
import { CLAUDE, WOGI } from '../support/repo.js';
import { BYPASS, bash, Sandbox } from '../support/sandbox.js';
import { cpuMs, interleaved, largeTree, median, memoryMb, ms, percentile, ratioRow, row, WINDOW } from './measure.js';

/** A PTY that only reads, so that no terminal's own time is counted. */
function probe(box, [file, ...args], env = {}) {
  const child = new PtyChild(file, args, box.project, { ...box.env, ...env }, WINDOW);
  let waiter;
  child.onOutput((data) => {
    const now = performance.now();
    const text = data.toString('latin1');
    if (text.includes('\x1b[c')) child.write(Buffer.from('\x1b[?1;2c'));
    if (!waiter) return;
    waiter.text = waiter.text.slice(-200) + text;
    waiter.bytes += data.length;
    if (waiter.text.includes(waiter.wanted)) waiter.resolve({ ms: now - waiter.since, bytes: waiter.bytes });
  });
  const timed = (keys, wanted) =>
    new Promise((resolve) => {
      waiter = {
        wanted: Buffer.from(wanted).toString('latin1'),
        text: '',
        bytes: 0,
        resolve,
        since: performance.now(),
      };
      child.write(Buffer.from(keys));
    });
  return { pid: child.pid, timed, close: () => child.terminate('SIGHUP') ?? child.exited };
}

/** Starts each command, with a shell script in place of claude. */
export async function startOnScript(box, script, commands) {
  box.write({ child: `#!/bin/sh\nstty -icanon -echo\nprintf '\\033[?2026hREADY\\033[?2026l'\n${script}\n` });
  chmodSync(box.path('child'), 0o755);
  const probes = [];
  for (const command of commands) {
    probes.push(probe(box, command, { WOGI_CLAUDE_BIN: box.path('child') }));
    await probes.at(-1).timed('', 'READY');
  }
  await sleep(2500);
  return probes;
}

/** The same shell script under wogi and under tmux. */
function pair(box, script) {
  const tmux = [
    'tmux',
    '-u',
    '-S',
    `${box.root}/tmux-${performance.now()}`,
    '-f',
    '/dev/null',
    'start',
    ';',
    'set',
    '-g',
    'history-limit',
    '10000',
    ';',
    'new',
    box.path('child'),
    ';',
    'set',
    'destroy-unattached',
    'on',
  ];
  return startOnScript(box, script, [[process.execPath, WOGI], tmux]);
}

export async function echoTimes(probes, keys) {
  const press = (each) => async (round) => {
    await sleep(10);
    const key = 'abcdefgijk'[round % 10];
    return each.timed(key, key);
  };
  const times = await interleaved(keys, probes.map(press));
  await Promise.all(probes.map((each) => each.close()));
  return times;
}

export async function echo() {
  const box = new Sandbox();
  const [own, tmux] = await echoTimes(await pair(box, 'exec cat'), 1000);
  await box.close();
  const times = (samples) => samples.map((sample) => sample.ms);
  const bytes = (samples) => Math.max(...samples.map((sample) => sample.bytes));
  return [
    ratioRow('Key to echo, median', median(times(own)), 'tmux', median(times(tmux)), 1.5),
    ratioRow('Key to echo, 99th percentile', percentile(times(own), 0.99), 'tmux', percentile(times(tmux), 0.99), 2),
    row('Bytes for one typed key, most', `${bytes(own)}`, `tmux: ${bytes(tmux)}`, 'under 40', bytes(own) < 40),
  ];
}

export async function flood() {
  const line = (n) => `\x1b[3${n % 8}m${n}\x1b[m ${'some output, with words in it; '.repeat(3)}\n`;
  const box = new Sandbox({
    files: { flood: Array.from({ length: 20e6 / line(100_000).length }, (_, n) => line(n)).join('') },
  });
  // Each round has a mark of its own, since the last one is painted again as it scrolls away.
  const mark = (round) => 'QWERTYUIOP'[round].repeat(6);
  // A key that is typed in mid-flood ends it, since its echo would scroll away before any frame showed it.
  const probes = await pair(
    box,
    'while read -r how mark; do if [ "$how" = whole ]; then cat flood; else cat flood & head -c 1 >/dev/null; kill $!; wait; fi; echo "$mark"; done',
  );
  const [own, tmux] = await interleaved(
    5,
    probes.map(
      (each) => async (round) => (await sleep(300)) ?? (await each.timed(`whole ${mark(round)}\n`, mark(round))).ms,
    ),
  );
  const typed = await interleaved(
    5,
    probes.map((each) => async (round) => {
      each.timed(`part ${mark(round + 5)}\n`, 'never');
      await sleep(250);
      return (await each.timed('k', mark(round + 5))).ms;
    }),
  );
  const peak = memoryMb(probes[0].pid, 'VmHWM');
  await Promise.all(probes.map((each) => each.close()));
  await box.close();
  return [
    ratioRow('20 MB of output', median(own), 'tmux', median(tmux), 1),
    row(
      'Key to echo during that output',
      ms(median(typed[0])),
      `tmux: ${ms(median(typed[1]))}`,
      'still echoes',
      median(typed[0]) < 100,
    ),
    row('Peak memory over 100 MB of output', `${peak.toFixed(0)} MB`, '', 'bounded', peak < 200),
  ];
}

export function launchTimes(box, commands, rounds) {
  const start = (command) => async () => {
    box.sh('rm -rf ~/.local/state/wogi');
    const since = performance.now();
    const started = probe(box, [...command, ...BYPASS]);
    await started.timed('', '❯');
    const shown = performance.now() - since;
    await started.timed('ж', 'ж');
    const elapsed = { shown, typed: performance.now() - since };
    await sleep(700);
    await started.close();
    return elapsed;
  };
  return interleaved(rounds, commands.map(start));
}

export async function launch() {
  const rows = [];
  for (const isLarge of [false, true]) {
    const box = await new Sandbox().serve();
    if (isLarge) largeTree(box);
    const [own, bare] = await launchTimes(box, [[process.execPath, WOGI], [CLAUDE]], 15);
    const middle = (samples, key) => median(samples.map((sample) => sample[key]));
    rows.push(
      ratioRow(
        `Launch to claude's prompt${isLarge ? ', 10,000 files, no checkpoint yet' : ''}`,
        middle(own, 'shown'),
        'bare claude',
        middle(bare, 'shown'),
        1.25,
      ),
    );
    if (!isLarge)
      rows.push({
        ...ratioRow(
          'Launch to the echo of a key typed at once',
          middle(own, 'typed'),
          'bare claude',
          middle(bare, 'typed'),
          0,
        ),
        target: 'none',
        result: '',
      });
    await box.close();
  }
  return rows;
}

export async function idle() {
  const box = await new Sandbox().serve({ go: [bash('touch a'), { say: 'Over.' }] });
  const started = probe(box, [process.execPath, WOGI, ...BYPASS, 'go']);
  await started.timed('', 'Over.');
  // V8 collects once, for about 0.2 s, some 25 s after the last activity. This measures what follows.
  await sleep(40_000);
  const claude = Number(box.sh(`pgrep -P ${started.pid} claude`));
  const before = [started.pid, claude].map(cpuMs);
  await sleep(20_000);
  const [own, peer] = [started.pid, claude].map((pid, index) => (cpuMs(pid) - before[index]) / 200);
  const [resident, peerResident] = [started.pid, claude].map((pid) => memoryMb(pid, 'VmRSS'));
  await started.close();
  await box.close();
  return [
    row('Idle, share of a core', `${own.toFixed(2)}%`, `claude itself: ${peer.toFixed(2)}%`, 'under 0.5%', own < 0.5),
    row(
      'Idle, resident memory',
      `${resident.toFixed(0)} MB`,
      `claude itself: ${peerResident.toFixed(0)} MB`,
      'under 100 MB',
      resident < 100,
    ),
  ];
}
