import { mkdtempSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { execa } from 'execa';
import * as z from 'zod';
import { describeWeakened, weakenedGates } from '../../../gates/catalogue.js';
import { ignoredKeys } from '../../../gates/config/project-config.js';
import { claudeSettingsFiles } from '../../../state/config/claude-settings.js';
import { attempt, messageOf } from '../../../state/errors.js';
import { readJson } from '../../../state/files/read-json.js';
import { describeMode, projectConfigPath } from '../../../state/project/mode.js';
import type { Project } from '../../../state/project/project.js';
import { showPath } from '../../../state/project/project.js';
import { readFindings } from '../../../state/review/record.js';
import { readRules } from '../../../state/rules/rules-file.js';
import { readPosition } from '../../../state/session/phase-file.js';
import { makePrivateFolder } from '../../../state/store/own-records.js';
import { readLedger } from '../../../state/tasks/ledger.js';
import { readQuestions } from '../../../state/tasks/questions.js';
import { readArchive } from '../../../state/tasks/queue.js';
import { count } from '../../../state/text/phrases.js';
import { oneLine } from '../../../state/text/printable.js';
import { ownWorkflows, readDefinition } from '../../../state/workflow/definitions.js';
import { readSettingsStack, whyHooksAreOff } from '../../../supervisor/claude/launch/hook-settings.js';
import { CLAUDE_VERSIONS, findClaude } from '../../../supervisor/claude/launch/locate.js';
import { git } from '../../../supervisor/platform/git/run.js';
import { loadSettings, readUserConfig } from '../../../supervisor/platform/load-settings.js';
import { runningSessions } from '../../../supervisor/platform/running-sessions.js';
import { openHookPort } from '../../../supervisor/platform/sockets/hook-port.js';
import { refusalFor } from '../../../supervisor/safety/checkpoints/coverage.js';
import { Bindings } from '../../../tui/input/key-table.js';
import type { CommandInput, CommandResult } from '../../usage/command-table.js';
import { askStatus } from '../sessions.js';
import { assessProof } from './checks/proof.js';

/** A check returns what it found. With a `fix` that is a warning; what it throws is a failure. */
interface Check {
  name: string;
  look(project: Project): Promise<string | { found: string; fix: string }>;
  /** For a failure whose own message does not say. */
  fix?: string;
}

const { env } = process;

const isBetween = (version: string, least: string, most: string): boolean =>
  version.localeCompare(least, 'en', { numeric: true }) >= 0 &&
  version.localeCompare(most, 'en', { numeric: true }) <= 0;

const CHECKS: Check[] = [
  {
    name: 'node',
    look: async () =>
      isBetween(process.versions.node, '20.12', '24.999')
        ? process.version
        : { found: process.version, fix: 'wogi supports Node 20.12 to 24. If something fails, try one of those.' },
  },
  {
    name: 'claude',
    fix: 'Install it again with "npm install -g @anthropic-ai/claude-code".',
    async look(project) {
      const path = findClaude(env);
      const version = /\d+\.\d+\.\d+/.exec(
        (await execa(path, ['--version'], { timeout: 15_000, stdin: 'ignore' })).stdout,
      )?.[0];
      const found = `${version ?? 'an unknown version'}, at ${showPath(project, path)}`;
      const { oldest, tested, newest } = CLAUDE_VERSIONS;
      if (version && isBetween(version, oldest, newest)) return found;
      return {
        found,
        fix: `wogi supports claude ${oldest} and later ${newest.replace(/\d+$/, 'x')} versions, and is tested with ${tested}. Update claude, or wogi.`,
      };
    },
  },
  {
    name: 'git',
    fix: 'Install git: without it there are no checkpoints.',
    look: async () => (await git(['--version'], { cwd: '/' })).replace('git version ', ''),
  },
  {
    name: 'config',
    fix: 'Correct that file.',
    async look(project) {
      const { mode, gates, problems, cautions } = await loadSettings(project);
      if (problems.length > 0) throw new Error(problems.join(' '));
      new Bindings(readUserConfig(project).keys, project.userConfig);
      const weakened = [
        ...weakenedGates(gates).map(describeWeakened),
        ...Object.values(cautions).flatMap((text) => text ?? []),
      ];
      const found = [`${describeMode(mode)} mode`, ...weakened].join('; ');
      return weakened.length > 0
        ? { found, fix: 'To turn a gate back on, remove its setting from the config.' }
        : found;
    },
  },
  {
    name: 'keys',
    async look(project) {
      const ignored = attempt(() => ignoredKeys(readJson(projectConfigPath(project), z.unknown()))) ?? [];
      return ignored.length > 0
        ? {
            found: `wogi does not act on: ${ignored.join(', ')}`,
            fix: 'They do no harm. Remove them from .workflow/config.json if nothing else reads them.',
          }
        : 'no unused key in the config';
    },
  },
  {
    name: 'hooks',
    fix: 'Correct that file: claude skips a settings file that it cannot read.',
    async look(project) {
      await (await openHookPort()).close();
      const sessions = await Promise.allSettled(runningSessions(project).map(askStatus));
      const running = sessions.map((result) => result.status === 'fulfilled' && result.value.gates.cause).find(Boolean);
      const cause = whyHooksAreOff(project, [], env, readSettingsStack(project, []));
      if (cause) throw new Error(`GATES OFF: ${cause.replace(/\. /, '.\n')}`);
      for (const { path } of claudeSettingsFiles(project)) readJson(path, z.object({}));
      return running
        ? {
            found: `GATES OFF in a running wogi: ${running}`,
            fix: 'Check the flags and --settings that it was started with.',
          }
        : 'nothing turns them off';
    },
  },
  {
    name: 'project',
    fix: 'Correct that file.',
    async look(project) {
      for (const read of [readPosition, readArchive, readRules, readQuestions, readLedger]) read(project);
      for (const name of ownWorkflows(project)) readDefinition(project, name);
      return `${showPath(project, project.root)}, ${count(readFindings(project).length, 'review finding')}`;
    },
  },
  {
    name: 'proof',
    // A file that cannot be read has failed in its own row already.
    look: async (project) =>
      attempt(() => assessProof(project, env)) ?? {
        found: 'unknown, since a file cannot be read',
        fix: 'Correct what has failed above.',
      },
  },
  {
    name: 'state',
    fix: 'Make that folder writable, or set XDG_STATE_HOME to another.',
    async look(project) {
      makePrivateFolder(project.stateHome);
      rmSync(mkdtempSync(join(project.stateHome, 'doctor-')), { recursive: true });
      const why = refusalFor(project.workTree, project);
      return why
        ? { found: `no checkpoints: ${why}`, fix: "Start wogi in a project's folder." }
        : showPath(project, project.stateDir);
    },
  },
  {
    name: 'terminal',
    async look() {
      if (!env.TMUX) return env.TERM === 'dumb' ? 'dumb, so wogi runs in plain mode' : (env.TERM ?? 'TERM is not set');
      const { stdout } = await execa('tmux', ['show-options', '-sv', 'extended-keys'], {
        reject: false,
        timeout: 2000,
      });
      return stdout === 'off'
        ? {
            found: 'tmux, without extended keys',
            fix: 'For Shift+Enter, add "set -s extended-keys on" to ~/.tmux.conf.',
          }
        : 'tmux';
    },
  },
];

const MARKS = { ok: '✓', warning: '!', failed: '✗' };

export async function run({ project }: CommandInput): Promise<CommandResult> {
  const checks = await Promise.all(
    CHECKS.map(
      async ({
        name,
        look,
        fix,
      }): Promise<{ name: string; result: keyof typeof MARKS; found: string; fix?: string }> => {
        try {
          const outcome = await look(project);
          return typeof outcome === 'string'
            ? { name, result: 'ok', found: outcome }
            : { name, result: 'warning', ...outcome };
        } catch (error) {
          const [found = '', ownFix] = messageOf(error).split('\n');
          return { name, result: 'failed', found, fix: ownFix || fix };
        }
      },
    ),
  );
  const ok = checks.every(({ result }) => result !== 'failed');
  const lines = checks.map(
    ({ name, result, found, fix }) =>
      `${MARKS[result]} ${name.padEnd(9)} ${oneLine(found)}${fix ? `\n${' '.repeat(12)}Fix: ${fix}` : ''}`,
  );
  return { data: { ok, checks }, text: lines.join('\n'), exitCode: ok ? 0 : 1 };
}
