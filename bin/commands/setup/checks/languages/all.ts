import { cmake } from './cmake.js';
import { deno } from './deno.js';
import { dotnet } from './dotnet.js';
import { jvm } from './jvm.js';
import type { Language } from './language.js';
import { node } from './node.js';
import { php } from './php.js';
import { python } from './python.js';
import { ruby } from './ruby.js';

const go: Language = {
  programs: /(^| )(go|gotestsum|ginkgo|golangci-lint) /,
  candidates: (folder) =>
    folder.has('go.mod') ? { lint: ['go vet ./...'], test: ['go test ./...'], build: ['go build ./...'] } : undefined,
};

const rust: Language = {
  programs: /(^| )cargo /,
  candidates(folder) {
    if (!folder.has('Cargo.toml')) return undefined;
    // Without this, Cargo keeps to the root package or the default members.
    const scope = /^\s*\[workspace[\].]/m.test(folder.text('Cargo.toml')) ? ' --workspace' : '';
    return {
      lint: [`cargo clippy${scope}`],
      typecheck: [`cargo check${scope}`],
      test: [`cargo test${scope}`],
      build: [`cargo build${scope}`],
    };
  },
};

const elixir: Language = {
  programs: /(^| )mix /,
  candidates(folder, ciRuns) {
    if (!folder.has('mix.exs')) return undefined;
    return {
      lint: [
        folder.text('mix.exs').includes(':credo') && 'mix credo',
        ciRuns(/^mix format/) && 'mix format --check-formatted',
      ],
      test: ['mix test'],
      build: ['mix compile'],
    };
  },
};

/** Node comes last: beside another language it is usually the front end. */
export const LANGUAGES: Language[] = [python, go, rust, jvm, dotnet, elixir, php, ruby, cmake, deno, node];
