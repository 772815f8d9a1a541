import { execFile } from 'node:child_process';
import type { Environment } from '../../../state/project/project.js';
import type { FlagKind } from './arguments.js';

const TIMEOUT_MS = 10_000;

/** No claude knows these, so a command line with one ends in a complaint before any session starts. */
const [FIRST_DECOY, LAST_DECOY] = ['--wogi-decoy-a', '--wogi-decoy-b'];

/** Asks claude what a flag takes, since its help leaves many out. Undefined if its answers do not say. */
export async function probeFlag(claude: string, flag: string, env: Environment): Promise<FlagKind | undefined> {
  const withNoValue = await complaintAbout(claude, [LAST_DECOY, flag], env);
  if (!withNoValue) return undefined;
  if (withNoValue.includes('argument missing')) return withNoValue.includes('...>') ? 'takesValues' : 'takesValue';

  // Claude names the first word that it does not know. If that is the last decoy, all before it was taken.
  const isTaken = async (...words: string[]): Promise<boolean> => {
    const complaint = await complaintAbout(claude, [...words, LAST_DECOY], env);
    return complaint !== undefined && (complaint.includes(LAST_DECOY) || complaint.includes('is invalid'));
  };
  // A script around claude can have flags of its own.
  if (await isTaken(flag, FIRST_DECOY)) return 'takesValue';
  return (await isTaken(`${flag}=x`)) ? 'mayTakeValue' : 'takesNothing';
}

function complaintAbout(claude: string, args: string[], env: Environment): Promise<string | undefined> {
  return new Promise((resolve) => {
    const child = execFile(claude, args, { env, timeout: TIMEOUT_MS }, (_error, _stdout, stderr) =>
      resolve(/^error: .*/m.exec(stderr)?.[0]),
    );
    child.stdin?.end();
  });
}
