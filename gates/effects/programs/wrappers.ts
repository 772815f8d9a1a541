import { type Invocation, type Program, programs } from '../shell/invocation.js';
import { COMPUTED } from '../shell/words.js';
import { removeFound } from './find.js';
import { unknownProgram } from './interpreters.js';
import { parseOptions } from './options.js';

/** Runs the command that follows its options and `own` operands of its own. */
const wraps =
  (valued = '', own = 0): Program =>
  (call) =>
    call.run(withoutAssignments(parseOptions(call.args, valued, 'operand').operands.slice(own)));

function withoutAssignments(words: string[]): string[] {
  const start = words.findIndex((word) => !/^(\w+=|-$)/.test(word));
  return start < 0 ? [] : words.slice(start);
}

/** A package runner may install first, so what it wraps is only part of what it does. */
function runsPackage(call: Invocation, args: string[]): void {
  const options = parseOptions(args, '-p --package -c --call', 'operand');
  const [name, ...rest] = options.operands.filter((word, index) => word !== '--' || index > 1);
  const script = options.value('-c --call');
  if (script !== undefined) call.script(script);
  else if (name) call.run([name.replace(/(?<=.)@.*/, ''), ...rest]);
  call.unknown(`${call.name}, which may install packages`);
}

/** As in `bundle exec` and `uv run`. Like a package runner, it may do more than run the command. */
const runsAfter =
  (verb: string, valued = ''): Program =>
  (call) => {
    const [first, ...rest] = parseOptions(call.args, valued, 'operand').operands;
    if (first !== verb) return unknownProgram(call);
    call.run(withoutAssignments(parseOptions(rest, valued, 'operand').operands));
    call.unknown(`${call.name} ${verb}`);
  };

/** Programs that run another command. */
export const wrappers = programs({
  'nohup builtin busybox chronic unbuffer caffeinate': wraps(),
  'sudo doas': wraps('-u -g -h -p -C -U -r -t --user --group'),
  'nice ionice': wraps('-n -c --adjustment'),
  exec: wraps('-a'),
  time: wraps('-f -o --format'),
  stdbuf: wraps('-i -o -e'),
  'timeout gtimeout': wraps('-s -k --signal --kill-after', 1),
  taskset: wraps('', 1),
  command: (call) => (/^-[vV]/.test(call.args[0] ?? '') ? undefined : wraps()(call)),
  setsid(call) {
    call.shell.emit({ kind: 'unknown', why: 'a command in a session of its own', detached: true });
    return wraps()(call);
  },
  env(call) {
    const options = parseOptions(call.args, '-u --unset -C --chdir -S --split-string', 'operand');
    const folder = options.value('-C --chdir');
    const split = options.value('-S --split-string');
    if (folder !== undefined) call.cwd = call.locate(folder);
    return split === undefined
      ? call.run(withoutAssignments(options.operands))
      : call.script([split, ...options.operands].join(' '));
  },
  watch: (call) => call.script(parseOptions(call.args, '-n --interval', 'operand').operands.join(' ')),
  'su script flock'(call) {
    const options = parseOptions(call.args, '-c --command -w');
    const script = options.value('-c --command');
    call.unknown(call.name);
    if (script !== undefined) return call.script(script);
    return call.name === 'flock' ? wraps('-w', 1)(call) : undefined;
  },
  xargs(call) {
    const options = parseOptions(call.args, '-I -n -P -d -L -s -E -a --max-args --max-procs --delimiter', 'operand');
    const command = options.operands.length > 0 ? options.operands : ['echo'];
    const placeholder = options.value('-I') ?? (options.has('-i --replace') ? '{}' : undefined);
    removeFound(call, placeholder ? command : [...command, '{}'], placeholder);
    const input = options.has('-0 --null -d --delimiter -a') ? undefined : call.stdin?.text;
    const items = input?.split(placeholder ? '\n' : /\s+/).filter(Boolean) ?? [COMPUTED];
    if (!placeholder) return void call.run([...command, ...items], {});
    for (const item of items.length > 100 ? [COMPUTED] : items) {
      call.run(
        command.map((word) => word.replaceAll(placeholder, () => item)),
        {},
      );
    }
  },
  'npx bunx pnpx': (call) => runsPackage(call, call.args),
  'bundle composer mise asdf rbenv pyenv': runsAfter('exec'),
  'uv poetry pipenv pdm hatch rye pipx pixi': runsAfter(
    'run',
    '--with --python -p --project --package --group --extra --env-file',
  ),
  'conda mamba micromamba': runsAfter('run', '-n --name -p --prefix'),
  'npm pnpm yarn'(call) {
    const [verb, ...rest] = call.args;
    return /^(exec|x|dlx)$/.test(verb ?? '') ? runsPackage(call, rest) : unknownProgram(call);
  },
});
