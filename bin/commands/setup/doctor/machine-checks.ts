import { mkdtempSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { execa } from 'execa';
import { showPath } from '../../../../state/project/project.js';
import { makePrivateFolder } from '../../../../state/store/own-records.js';
import { CLAUDE_VERSIONS, findClaude } from '../../../../supervisor/claude/cli/locate.js';
import { diagnoseGit } from '../../../../supervisor/platform/git/health.js';
import { isAtLeast } from '../../../../supervisor/platform/git/run.js';
import { refusalFor } from '../../../../supervisor/safety/checkpoints/coverage.js';

import type { Check } from './check.js';

const { env } = process;

const isBetween = (version: string, least: string, most: string): boolean =>
  isAtLeast(version, least) && isAtLeast(most, version);

export const PROGRAM_CHECKS: Check[] = [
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
  { name: 'git', look: diagnoseGit },
];

export const SURROUNDING_CHECKS: Check[] = [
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
