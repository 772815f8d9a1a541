import { readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { allSessions } from '../../supervisor/platform/running-sessions.js';
import { Sandbox } from '../support/sandbox.js';
import { memoryMb, ms, row } from './measure.js';

const CAP = { ms: 3000, mb: 400 };
const RULES = '.workflow/damage-control.yaml';
const shell = (command) => ({ tool_name: 'Bash', tool_input: { command } });
const write = (megabytes) => ({
  tool_name: 'Write',
  tool_input: { file_path: 'large.txt', content: 'x'.repeat(megabytes * 2 ** 20) },
});

const CASES = {
  'A command of 1,000,001 characters': [() => shell(`echo ${'x'.repeat(999_996)}`), /characters long/],
  'A command of 1,000,000 characters, all words': [() => shell('a '.repeat(500_000)), /^\{\}$|takes over/],
  '300,000 commands in one': [() => shell('ls;'.repeat(300_000)), /over 10000 commands/],
  'Nesting 100,000 deep': [() => shell(`${'$('.repeat(100_000)}ls${')'.repeat(100_000)}`), /cannot be judged/],
  'A rule that would take for ever': [
    () => shell(`touch ${'a'.repeat(60)}!`),
    /took over/,
    { [RULES]: 'blocked: ["(a+)+$"]' },
  ],
  'A hook request of 63 MB': [() => write(63), /^\{\}$/],
  'A hook request of 300 MB': [() => write(300), /over 64 MB/],
};

/** Each call is put to a fresh wogi's hook socket as claude would put it, and is never run. */
export async function limits() {
  const rows = [];
  for (const [name, [make, answer, files]] of Object.entries(CASES)) {
    const box = await new Sandbox({ files }).serve();
    await box.start();
    const [{ pid, socket }] = allSessions(box.located);
    const [{ url, headers }] = JSON.parse(readFileSync(join(dirname(socket), 'settings.json'))).hooks.PreToolUse[0]
      .hooks;
    const ask = async (call) => {
      const body = Buffer.from(
        JSON.stringify({ hook_event_name: 'PreToolUse', cwd: box.project, tool_use_id: 'a', ...call }),
      );
      const since = performance.now();
      const text = await (await fetch(url, { method: 'POST', headers, body })).text();
      return { text, time: performance.now() - since, peak: memoryMb(pid, 'VmHWM') };
    };
    const [usual, { text, time, peak }] = [await ask(shell('touch b')), await ask(make())];
    await box.close();
    if (!answer.test(text)) throw new Error(`${name}: ${text.slice(0, 300)}`);
    rows.push(
      row(
        name,
        `${ms(time)}, ${peak.toFixed(0)} MB`,
        `a usual call: ${ms(usual.time)}, ${usual.peak.toFixed(0)} MB`,
        `${CAP.ms / 1000} s, ${CAP.mb} MB`,
        time <= CAP.ms && peak <= CAP.mb,
      ),
    );
  }
  return rows;
}
