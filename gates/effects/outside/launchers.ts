import { basename, join } from 'node:path';
import { attempt } from '../../../state/errors.js';
import { field } from '../../../state/files/fields.js';
import { ancestors } from '../../../state/files/paths.js';
import { actsIn } from '../effect.js';
import { parseOptions } from '../programs/options.js';
import { type Invocation, programs } from '../shell/invocation.js';
import { isForTests } from './databases.js';
import { wordsOf } from './phrases.js';
import { DATABASE, DEPLOYS, type Outcome, PUBLISHES } from './table.js';

const PACKAGE_OPTIONS = '-C --dir --cwd --prefix -F --filter -w --workspace';
/** Only a script with such a name is read. What `npm test` resets on its way, it makes again. */
const TELLING_NAME = /deploy|publish|release|reset|drop|destroy|wipe|nuke|purge|clean|fresh|down|\bdb\b/i;
const ONLY_PREPARES = /(^|[-_:.])(tests?|e2e|check|lint|verify|dry|local|build|status|logs?|notes|docs)($|[-_:.])/i;

/** What a script or a target does, to judge by its name. */
function outcomeByName(name: string): Outcome | undefined {
  if (ONLY_PREPARES.test(name)) return undefined;
  if (/^deploy($|[-_:.])|:deploy$/.test(name) && !/migrat|^(db|prisma)/.test(name)) return DEPLOYS;
  if (/^publish($|[-_:.])/.test(name)) return PUBLISHES;
  return /^(db[-_:](reset|drop|wipe)|(reset|drop|wipe)[-_:]db)($|[-_:.])/.test(name) ? DATABASE : undefined;
}

export function noteNamed(call: Invocation, name: string): void {
  const outcome = outcomeByName(name);
  if (outcome && !(outcome === DATABASE && isForTests(call))) call.act({ ...outcome, verb: name });
}

/** Keeps the acts of what a program starts. Its other effects are already counted, as unknown. */
function noteActsOf(call: Invocation, run: () => void, verb?: string): boolean {
  const acts = actsIn(call.shell.preview(run));
  for (const act of acts) call.shell.emit({ ...act, verb: verb ?? act.verb });
  return acts.length > 0;
}

const start = (call: Invocation, argv: string[]): void => void noteActsOf(call, () => call.run(argv));

function packageScript({ cwd, shell }: Invocation, name: string): string | undefined {
  const text = (cwd ? ancestors(cwd) : []).map((folder) => shell.disk.text(join(folder, 'package.json'))).find(Boolean);
  const manifest: unknown = text && attempt(() => JSON.parse(text));
  const script = field(field(manifest, 'scripts'), name);
  return typeof script === 'string' ? script : undefined;
}

/** The scripts that are being read, so that one which runs itself comes to an end. */
const reading = new Set<string>();

function runScript(call: Invocation, name: string, isHere: boolean): void {
  if (!TELLING_NAME.test(name) || ONLY_PREPARES.test(name) || reading.has(name)) return;
  const script = isHere ? packageScript(call, name) : undefined;
  reading.add(name);
  try {
    const isSeen = script !== undefined && noteActsOf(call, () => call.script(script), name);
    if (!isSeen) noteNamed(call, name);
  } finally {
    reading.delete(name);
  }
}

/** Programs that start another on this machine, in ways that the table of wrappers does not follow. */
export const launchers = programs({
  'npm pnpm yarn bun'(call) {
    const options = parseOptions(call.args, PACKAGE_OPTIONS, 'operand');
    const isOfWorkspace = options.operands[0] === 'workspace';
    const [first = '', ...rest] = options.operands.slice(isOfWorkspace ? 2 : 0);
    const isHere = !isOfWorkspace && !parseOptions(call.args, PACKAGE_OPTIONS).has(PACKAGE_OPTIONS);

    if (/^(exec|x|dlx)$/.test(first)) {
      if (call.args[0] !== first || call.name === 'bun') start(call, ['npx', ...rest]);
    } else if (/^run(-script)?$/.test(first) || call.name !== 'npm') {
      const [name = '', ...args] = first.startsWith('run')
        ? parseOptions(rest, '', 'operand').operands
        : [first, ...rest];
      runScript(call, name, isHere);
      // A word that names no script is a package's program. As a path, only the table judges it.
      if (call.name !== 'npm' && args.length > 0) start(call, [`./node_modules/.bin/${name}`, ...args]);
    }
  },

  'make just task mage'(call) {
    for (const { text, mayBeValue } of wordsOf(call.args)) if (!mayBeValue) noteNamed(call, text);
  },

  'python pypy php ruby node tsx ts-node bash sh zsh'(call) {
    // Any other option may mean that the script is only checked, or that there is none.
    const position = call.args.findIndex((arg) => !/^-[meux]+$/.test(arg));
    const [script = '-', ...args] = position < 0 ? [] : call.args.slice(position);
    if (/^\w[\w.-]*$/.test(basename(script))) start(call, [`./${basename(script)}`, ...args]);
  },

  'dotenv dotenvx doppler op infisical aws-vault direnv'(call) {
    const dashes = call.args.indexOf('--');
    if (dashes >= 0) start(call, call.args.slice(dashes + 1));
  },
  'uvx cross-env sshpass': (call) =>
    start(call, ['env', ...parseOptions(call.args, '--from --with -p -f', 'operand').operands]),
  'railway sail'(call) {
    const [verb = '', ...rest] = call.args;
    if (/^(run|artisan|php)$/.test(verb)) start(call, verb === 'run' ? rest : call.args);
  },
});
