import { execFileSync } from 'node:child_process';
import { resolve } from 'node:path';
import { WOGI } from '../support/repo.js';
import { bash, call, Sandbox } from '../support/sandbox.js';
import { callTimes } from './gates.js';
import { largeTree, median, percentile, ratioRow } from './measure.js';
import { echoTimes, launchTimes, startOnScript } from './terminal.js';

/** Two runs of the same code differ by about this much. */
const NOISE = 1.05;

/** This checkout beside another, such as the last release, whose folder `WOGI_BASELINE` names. */
export async function baseline() {
  if (!process.env.WOGI_BASELINE) return [];
  const both = [WOGI, resolve(process.env.WOGI_BASELINE, 'bin/wogi.cjs')].map((file) => [process.execPath, file]);
  execFileSync(process.execPath, [both[1][1], 'status', '--help']);
  return [...(await compareEcho(both)), ...(await compareLaunch(both)), ...(await compareCalls(both))];
}

const compare = (measure, [own, other]) => ratioRow(measure, own, 'the baseline', other, NOISE);

async function compareEcho(both) {
  const box = new Sandbox();
  const times = await echoTimes(await startOnScript(box, 'exec cat', both), 3000);
  await box.close();
  const at = (share) =>
    times.map((samples) =>
      percentile(
        samples.map(({ ms }) => ms),
        share,
      ),
    );
  return [compare('Key to echo, median', at(0.5)), compare('Key to echo, 99th percentile', at(0.99))];
}

async function compareLaunch(both) {
  const box = await new Sandbox().serve();
  const times = await launchTimes(box, both, 40);
  await box.close();
  const middle = (key) => times.map((samples) => median(samples.map((sample) => sample[key])));
  return [
    compare("Launch to claude's prompt", middle('shown')),
    compare('Launch to the echo of a key typed at once', middle('typed')),
  ];
}

/** The whole call is compared, since what wogi adds is the small difference of two noisy figures. */
async function compareCalls(both) {
  const rows = [];
  for (const mode of ['guard', 'workflow']) {
    const box = await new Sandbox({
      files: mode === 'workflow' ? { '.workflow/config.json': { gates: { scope: 'off' } } } : {},
    }).serve();
    largeTree(box, 1000);
    const first =
      mode === 'workflow' ? [call('mcp__wogi__task_start', { title: 'Measure', type: 'chore', level: 'L3' })] : [];
    const steps = {
      'A read-only call': (_name, n) => call('Read', { file_path: box.path(`src/${n % 20}/${n}/${n}.ts`) }),
      'A call that changes a file': (name) => bash(`echo ${name} >> src/0/0/0.ts`),
    };
    for (const [name, step] of Object.entries(steps))
      rows.push(compare(`${name}, ${mode} mode`, await callTimes(box, step, both, { rounds: 8, first })));
    await box.close();
  }
  return rows;
}
