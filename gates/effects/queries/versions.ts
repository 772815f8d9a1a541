import { entryFor } from '../programs/table.js';
import { byName } from '../shell/invocation.js';

/**
 * Well-known tools, with the ways to ask each for its version besides `--version`. They differ: `python -v` starts
 * Python, and `yarn version` raises the project's. Any other program may ignore the flag, and do its work.
 */
const VERSION_WORDS = byName<string[]>({
  'node nodejs npm pnpm yarn bun tsc eslint prettier ruby gem perl php make redis-cli redis-server nginx': ['-v'],
  'python pypy pip poetry rustc rustup mypy psql postgres pg_dump mysql mariadb curl wget ssh tmux': ['-V'],
  'cargo uv ruff': ['-V', 'version'],
  'docker podman docker-compose terraform tofu bundle': ['-v', 'version'],
  'go gh glab kubectl helm openssl gcloud az hugo zig': ['version'],
  'java javac kotlinc mvn sqlite3 ffmpeg': ['-version'],
  [`npx corepack nvm deno tsx biome vite vitest jest playwright pytest black flake8 pyright pipx pyenv conda mamba
    rustfmt gcc g++ cc clang clang++ cmake ninja dotnet swift elixir composer protoc aws brew claude shellcheck
    bash zsh fish tar rsync fd tokei http mongosh pandoc`]: [],
});

/** These load the project's code to find its options. */
const RUNS_FOR_HELP = /(^|\/)pytest$/;

/** These answer `--help` after a subcommand themselves. Others, such as yarn and cargo, pass it to a script. */
const HELPS_WITH_SUBCOMMANDS = byName({ 'npm pip uv docker podman kubectl helm terraform': true });

export function asksAboutItself(word: string, args: string[]): boolean {
  const versionWords = entryFor(word, VERSION_WORDS);
  const [first = '', second] = args;
  if (!versionWords || args.length > 2) return false;
  if (second !== undefined) {
    return second === '--help' && /^[a-z][a-z-]*$/.test(first) && entryFor(word, HELPS_WITH_SUBCOMMANDS) === true;
  }
  return first === '--help' ? !RUNS_FOR_HELP.test(word) : first === '--version' || versionWords.includes(first);
}
