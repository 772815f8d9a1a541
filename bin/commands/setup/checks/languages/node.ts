import type { Folder } from '../files/folder.js';
import { packageScripts } from '../scripts/package-json.js';
import { workspaceMembers } from '../scripts/workspaces.js';
import { type CheckName, type CiRuns, type Language, scriptsFor } from './language.js';
import { safeForm } from './node-safe-form.js';

interface Manager {
  name: string;
  locks: string[];
  exec: string;
  /** Runs a script in each member of the workspace that has it. */
  runInMembers?: string;
}

const NPM: Manager = {
  name: 'npm',
  locks: ['package-lock.json'],
  exec: 'npx --no-install',
  runInMembers: 'npm run --workspaces --if-present',
};
const MANAGERS: Manager[] = [
  { name: 'pnpm', locks: ['pnpm-lock.yaml'], exec: 'pnpm exec', runInMembers: 'pnpm -r run' },
  { name: 'yarn', locks: ['yarn.lock'], exec: 'yarn run' },
  { name: 'bun', locks: ['bun.lock', 'bun.lockb'], exec: 'bun run', runInMembers: "bun run --filter '*'" },
  NPM,
];

/** They watch in a terminal, but not with CI set, as it is for a check. They serve, but a one-shot form is better. */
const WATCHES_IN_TERMINAL = /\b(vitest(?! +(--)?run)|react-scripts test)( |$)/;
const ONE_SHOT = /[:_-](run|once|ci)$/;
/** What `npm init` writes, and other scripts that only say that there is nothing to run. */
const PLACEHOLDER = /no test specified|^$|^echo\b[^&;|>]*\b(no|not|todo)\b[^&;|>]*((&&|;) *exit \d)?$/i;

export const node: Language = {
  programs: /(^| )(p?npm|npx|yarn|bunx?|node|jest|vitest|mocha|eslint|tsc)( |$)/,

  candidates(folder, ciRuns) {
    if (!folder.has('package.json')) return undefined;
    const { name: manager, exec, runInMembers } = managerOf(folder, ciRuns);
    const run = (name: string): string =>
      manager === 'npm' && name === 'test' ? 'npm test' : `${manager} run ${name}`;
    const members = workspaceMembers(folder);

    const forCheck = (check: CheckName): (string | undefined)[] => {
      const own = scriptsFor(check, realScripts(folder), run);
      const watches = check === 'test' && WATCHES_IN_TERMINAL.test(packageScripts(folder).get('test') ?? '');
      const oneShot = watches ? own.filter((command) => ONE_SHOT.test(command)) : [];
      const isInMembers = members.some((member) => realScripts(member).includes(check));
      return [
        ...oneShot,
        ...own,
        ...own.map((command) => safeForm(check, command, folder, exec)),
        isInMembers && runInMembers ? `${runInMembers} ${check}` : undefined,
      ];
    };

    return {
      lint: forCheck('lint'),
      typecheck: [...forCheck('typecheck'), folder.has('tsconfig.json') && 'npx --no-install tsc --noEmit'],
      test: [...forCheck('test'), manager === 'bun' && ciRuns(/^bun test/) && 'bun test'],
      build: forCheck('build'),
    };
  },
};

const realScripts = (folder: Folder): string[] =>
  [...packageScripts(folder)].filter(([, body]) => !PLACEHOLDER.test(body)).map(([name]) => name);

function managerOf(folder: Folder, ciRuns: CiRuns): Manager {
  const declared = String(folder.json('package.json').packageManager);
  return (
    MANAGERS.find(({ name }) => declared.startsWith(`${name}@`)) ??
    MANAGERS.find(({ locks }) => folder.has(...locks)) ??
    MANAGERS.find(({ locks }) => folder.hasHereOrAbove(...locks)) ??
    MANAGERS.find(({ name }) => ciRuns(new RegExp(`^${name} (install|ci)( |$)`))) ??
    NPM
  );
}
