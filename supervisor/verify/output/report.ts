import { resolve } from 'node:path';
import { attempt } from '../../../state/errors.js';
import { readText } from '../../../state/files/read.js';
import { realPath } from '../../../state/files/real-path.js';
import { mapInSlices } from '../../platform/slices.js';
import { asksToBail, commandsRun, endedInPreScript, mayHaveSkippedSteps } from './early-stop.js';
import { Findings } from './findings.js';
import { NamedFailures, readJunit } from './junit.js';
import { junitFilesIn } from './junit-files.js';
import { linesOf, piecesOf } from './lines.js';
import { stableNamer } from './names.js';
import { READERS, TEST_STEP } from './readers.js';

export interface Report {
  /** The failing tests and diagnostics by name, once for each occurrence. */
  failures: string[];
  /** Whether at least one test ran to a result, passed or failed. */
  ranTests: boolean;
  /** The runner stopped before it had run everything, or counts more failures than could be named. */
  isPartial: boolean;
  /** Some test code could not be imported or compiled: a missing module, export or symbol. */
  failedToLoad: boolean;
}

export interface FinishedCommand {
  output: string;
  folder: string;
  /** In milliseconds since the epoch, to be compared with the times of files. */
  startedAt: number;
  command: string;
}

/** Names what failed, in a way that is the same for a copy of the project in another folder. */
export async function readReport(run: FinishedCommand): Promise<Report> {
  const lines: string[] = [];
  await mapInSlices(piecesOf(run.output), (piece) => {
    for (const line of linesOf(piece)) lines.push(line);
  });
  const commands = commandsRun(run.command, lines);
  const allCommands = commands.join('\n');

  const printed = await mapInSlices(READERS, ({ read, step }) => {
    const findings = new Findings();
    read(lines, findings, allCommands);
    return { findings, step };
  });
  const failedTests = printed.flatMap(({ findings, step }) => (step === TEST_STEP ? findings.failures : []));
  const tools = [...printed, { findings: await readXml(run, allCommands, failedTests), step: TEST_STEP }];

  const failing = tools.filter(({ findings }) => findings.failures.length > 0);
  const stoppedEarly = failing.some(
    ({ step }) =>
      endedInPreScript(lines) || commands.some((command) => asksToBail(command) || mayHaveSkippedSteps(command, step)),
  );

  // Tools print the real path, which differs where the folder is reached by a link.
  const stableName = stableNamer([realPath(run.folder), resolve(run.folder)]);
  return {
    failures: await mapInSlices(
      failing.flatMap(({ findings }) => findings.failures),
      stableName,
    ),
    ranTests: tools.some(({ findings }) => findings.ranTests),
    isPartial: stoppedEarly || tools.some(({ findings }) => findings.isPartial),
    failedToLoad: tools.some(({ findings }) => findings.failedToLoad),
  };
}

async function readXml(run: FinishedCommand, commands: string, failedTests: readonly string[]): Promise<Findings> {
  const findings = new Findings();
  const files = await junitFilesIn(run.folder, commands, run.startedAt);
  const isPrinted = run.output.includes('<testsuite');
  if (files.length === 0 && !isPrinted) return findings;

  const named = new NamedFailures();
  await mapInSlices(failedTests, (name) => named.add(name));
  await readJunit(run.output, findings, named);

  await mapInSlices(files, async (file) => {
    const text = attempt(() => readText(file));
    if (text === undefined) findings.markPartial();
    // A script can print the file that it has written.
    else if (!isPrinted || !run.output.includes(text.trim())) await readJunit(text, findings, named);
  });
  return findings;
}
