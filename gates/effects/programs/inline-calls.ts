import type { Effect } from '../effect.js';
import { leadingArguments, textOf, tokensWith } from '../shell/inline-code.js';
import { Invocation } from '../shell/invocation.js';
import { COMPUTED } from '../shell/words.js';

const REMOVES_TREE = 'rmtree|remove_tree|rm_rf?|remove_dir|remove_entry(?:_secure)?|rimraf(?:Sync|\\.sync)?|removeSync';
/** Node's, which take a tree only with `recursive`. */
const REMOVES = '(?:rm|rmdir)(?:Sync)?';
const STARTS =
  'system|[pP]open|(?:exec|execFile|spawn)(?:Sync)?|shell_exec|(?<=subprocess\\.|sp\\.|\\)\\.|[^.])(?:run|call)|check_(?:call|output)';

const TOKEN = tokensWith(`\\b(?:(${REMOVES_TREE})|(${REMOVES})|(${STARTS}))\\b[ (]\\s*`);
/** Without one of these, `exec` is a regular expression's or a database's, and `run` is the script's own. */
const CAN_START = /child_process|subprocess|\b(system|[pP]open|shell_exec|(exec|spawn)Sync)\b/;
const MAY_CALL = new RegExp(`\\b(?:${REMOVES_TREE}|${REMOVES}|${STARTS})\\b|\``);

/** Notes the trees that an inline script plainly removes, and what the commands that it starts destroy or publish. */
export function followInlineCalls(script: Invocation, code: string): void {
  if (!MAY_CALL.test(code)) return;
  const cwd = /chdir|\bcwd\s*[=:]/.test(code) ? undefined : script.cwd;
  const call = new Invocation(script.name, [], undefined, cwd, script.shell);
  const home = call.shell.variable('HOME') ?? COMPUTED;
  const canStart = CAN_START.test(code);

  for (const { 0: token, 1: removesTree, 2: removes, 3: starts, index } of code.matchAll(TOKEN)) {
    if (token.startsWith('`') && /^(perl|ruby|php)/.test(call.name)) start(call, [textOf(token)]);
    if (!removesTree && !removes && !starts) continue;
    if (starts && !canStart) continue;

    const rest = code.slice(index + token.length, index + token.length + 2000);
    const [first, ...others] = leadingArguments(rest, code, home);
    if (first === undefined) continue;
    if (starts) start(call, [first, ...others]);
    else if (removesTree || /^[^;\n]*recursive/.test(rest)) call.remove(first, { recursive: true });
  }
}

/** The script may never reach the command, so only what it would harm is kept. It does not count as having run. */
function start(call: Invocation, words: string[]): void {
  const effects = call.shell.preview(() => (words.length === 1 ? call.script(words.join()) : call.run(words)));
  for (const effect of effects.filter(isHarmful)) call.shell.emit(effect);
}

function isHarmful(effect: Effect): boolean {
  if (effect.kind === 'git') return ['force-push', 'delete-remote', 'clean'].includes(effect.action);
  return effect.kind === 'delete' ? !effect.moved : effect.kind === 'destroy' || effect.kind === 'publish';
}
