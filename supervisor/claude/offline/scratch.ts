import { mkdirSync, mkdtempSync, realpathSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import type { Environment } from '../../../state/project/project.js';

/** A home and a project that nothing else uses. */
export interface Scratch {
  root: string;
  home: string;
  project: string;
}

export function makeScratch(projectName: string): Scratch {
  const root = realpathSync(mkdtempSync(join(tmpdir(), 'wogi-scratch-')));
  const home = join(root, 'home');
  const project = join(home, projectName);
  for (const folder of [project, join(root, 'tmp')]) mkdirSync(folder, { recursive: true });
  return { root, home, project };
}

export function writeFiles(folder: string, files: Record<string, string | object>): void {
  for (const [name, contents] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(
      join(folder, name),
      typeof contents === 'string' ? contents : `${JSON.stringify(contents, null, 2)}\n`,
    );
  }
}

/** Marks claude's first-run dialogs as done. */
export function skipOnboarding({ home, project }: Scratch): void {
  writeFiles(home, {
    '.claude.json': { hasCompletedOnboarding: true, projects: { [project]: { hasTrustDialogAccepted: true } } },
  });
}

/** Nothing else is taken from the real environment, so no credential or setting of the person's can reach claude. */
const INHERITED = ['PATH', 'TERM', 'COLORTERM', 'COLORFGBG', 'NO_COLOR', 'LANG'];

export function scratchEnvironment({ root, home }: Scratch, modelUrl: string, real: Environment): Environment {
  return {
    ...Object.fromEntries(INHERITED.flatMap((name) => (real[name] === undefined ? [] : [[name, real[name]]]))),
    HOME: home,
    TMPDIR: join(root, 'tmp'),
    ANTHROPIC_BASE_URL: modelUrl,
    ANTHROPIC_AUTH_TOKEN: 'made-up-token',
    CLAUDE_CODE_DISABLE_NONESSENTIAL_TRAFFIC: '1',
  };
}
