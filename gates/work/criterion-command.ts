import type { Project } from '../../state/project/project.js';
import { shellQuote } from '../../state/text/phrases.js';
import { holdsCredential } from '../../state/text/secrets.js';
import { type Effect, ofKind } from '../effects/effect.js';

/** Programs that compile, lint, look for a file, or do nothing. */
const PROVES_NOTHING =
  /^(npx |(npm|pnpm|yarn) exec )?(true|:|echo|printf|exit|cd|ls|stat|find|cat|wc|head|tail|sleep|(test|\[) (! )?-[efdsrx]|tsc|vue-tsc|eslint|biome|prettier|ruff|flake8|pylint|mypy|pyright|gofmt|golangci-lint|gcc|g\+\+|javac|node (--check|-c)|python[\d.]* -m (py_compile|compileall|mypy|ruff|flake8)|go (build|vet)|cargo (build|check|clippy|fmt)|(npm|pnpm|yarn|bun|make)( run)?( -s)? (build|compile|lint|type-?check|format)(:\S+)?)( |$)/;

/** Why a command cannot prove a criterion, if it cannot. `staticChecks` are the project's lint, type and build commands. */
export function whyNoProof(
  command: string,
  effects: readonly Effect[],
  staticChecks: readonly (string | undefined)[],
): string | undefined {
  if (holdsCredential(command)) return 'it holds a credential, and would be stored; read that from the environment';
  const runs = ofKind(effects, 'run').map(({ argv }) => argv.join(' '));
  if (
    runs.every((run) => PROVES_NOTHING.test(run) || staticChecks.includes(run)) ||
    staticChecks.includes(command.trim())
  ) {
    return "compiling, linting or a file's existence does not show that the behaviour is right";
  }
  const hidesOutcome =
    /(\|\||;|\n)\s*(true|:|exit 0|echo\b[^;&|]*)\s*$|(?<!\|)\|\s*(tail|head|cat|tee)\b[^|&;]*$|[^&]&\s*$/.test(
      command,
    ) && !command.includes('pipefail');
  const onlyReports = /\b(fi|done|esac)\s*$/.test(command) && !/\b(exit [1-9$]|false)/.test(command);
  const matchesEither = /\|\s*e?grep\b(?=[^|&;]*pass)(?=.*fail)/i.test(command);
  return hidesOutcome || onlyReports || matchesEither
    ? 'it ends in a way that succeeds even when the test fails'
    : undefined;
}

/** A command as the agent has to type it, when wogi was started in a subfolder. */
export const fromRoot = ({ root, cwd }: Project, command: string): string =>
  root === cwd ? command : `cd ${shellQuote(root)} && ${command}`;
