import { readAva } from './ava.js';
import { readBiome } from './biome.js';
import { readBun } from './bun.js';
import { readCargoTest } from './cargo-test.js';
import { readDeno } from './deno.js';
import { readEslint } from './eslint.js';
import type { Reader } from './findings.js';
import { readGoDiagnostics, readGoTest } from './go.js';
import { readJest } from './jest.js';
import { readMocha } from './mocha.js';
import { readNodeSpec } from './node-spec.js';
import { readPytest } from './pytest.js';
import { readMypy, readPyright } from './python-types.js';
import { readRuff } from './ruff.js';
import { readRustc } from './rustc.js';
import { readTap } from './tap.js';
import { readTsc } from './tsc.js';
import { readUnittest } from './unittest.js';
import { readUnnamedFailures } from './unnamed-failures.js';
import { readVitest } from './vitest.js';

export interface ToolFamily {
  read: Reader;
  /** Matches a step of a command that may be this tool, or a script for it. */
  step: RegExp;
}

export const TEST_STEP = /test|spec|jest|mocha|\b(?:ava|tape?|node|c8|nyc|tox|mvnw?|gradlew?)\b/;

/** Every reader sees all of the output, since one command can run several tools. JUnit XML is read apart. */
export const READERS: readonly ToolFamily[] = [
  { read: readTap, step: TEST_STEP },
  { read: readNodeSpec, step: TEST_STEP },
  { read: readVitest, step: TEST_STEP },
  { read: readJest, step: TEST_STEP },
  { read: readMocha, step: TEST_STEP },
  { read: readAva, step: TEST_STEP },
  { read: readBun, step: TEST_STEP },
  { read: readDeno, step: TEST_STEP },
  { read: readPytest, step: TEST_STEP },
  { read: readUnittest, step: TEST_STEP },
  { read: readGoTest, step: TEST_STEP },
  { read: readCargoTest, step: TEST_STEP },
  { read: readTsc, step: /tsc|type|build/ },
  { read: readEslint, step: /lint/ },
  { read: readBiome, step: /biome|lint/ },
  { read: readRuff, step: /ruff|flake8|lint/ },
  { read: readMypy, step: /mypy|type/ },
  { read: readPyright, step: /pyright|type/ },
  { read: readGoDiagnostics, step: /\bgo |lint/ },
  { read: readRustc, step: /cargo|rustc|lint/ },
  { read: readUnnamedFailures, step: TEST_STEP },
];
