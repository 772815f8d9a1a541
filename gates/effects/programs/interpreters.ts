import { type Invocation, type Program, programs } from '../shell/invocation.js';
import { followInlineCalls } from './inline-calls.js';
import { parseOptions } from './options.js';
import { filter, takeInPlace } from './text-editors.js';

const MESSAGE_OPTIONS = '-m --message --body --title';

/** A program that is not in the table. An argument that names an existing file is taken as read. */
export const unknownProgram: Program = (call) => {
  const { operands } = parseOptions(call.args, MESSAGE_OPTIONS);
  mentionMessages(call);
  call.read(operands.slice(0, 50).filter((word) => word.length < 256 && call.kind(word)));
  call.unknown(`${call.name}, whose effects are not known`);
};

export function mentionMessages(call: Invocation): void {
  if (!/^(gh|glab|hg|svn|jj)$/.test(call.name)) return;
  call.mention(parseOptions(call.args, MESSAGE_OPTIONS).values(MESSAGE_OPTIONS));
}

/** The options that hold a script. */
export const CODE_OPTIONS = { node: '-e --eval -p --print -pe', python: '-c', php: '-r' };

/** The script that an interpreter is given in an option or on its input. */
export function inlineCodeOf(call: Invocation, codeOptions: string): string | undefined {
  const options = parseOptions(call.args, codeOptions, 'operand');
  const [script = '-'] = options.operands;
  return options.value(codeOptions) ?? (script === '-' ? call.stdin?.text : undefined);
}

const interpreter =
  (codeOptions: string): Program =>
  (call) => {
    const code = inlineCodeOf(call, codeOptions);
    if (code === undefined) return unknownProgram(call);
    return inline(call, code, parseOptions(call.args, codeOptions, 'operand').operands);
  };

/** The arguments go with the code, since they often name the file that it works on. */
function inline(call: Invocation, code: string, operands: string[]): void {
  call.read(operands.filter((word) => call.kind(word)));
  followInlineCalls(call, code);
  call.unknown(`an inline ${call.name} script`, [code, ...operands].join('\n'));
}

export const interpreters = programs({
  'node nodejs bun tsx': interpreter(CODE_OPTIONS.node),
  'python pypy'(call) {
    const [flag, module, ...args] = call.args;
    if (flag === '-m' && module === 'json.tool') {
      const [, output] = parseOptions(args, '--indent').operands;
      if (output) call.write(output);
    }
    return interpreter(CODE_OPTIONS.python)(call);
  },
  php: interpreter(CODE_OPTIONS.php),
  'perl ruby'(call) {
    const { args, suffix } = takeInPlace(call.args, /^-[pnlaw0-7]*i(.*)$/);
    const options = parseOptions(args, '-e -E -I -M -r');
    const code = options.values('-e -E').join('\n') || (options.operands.length === 0 ? call.stdin?.text : undefined);
    if (suffix !== undefined) filter(call, code ? options.operands : options.operands.slice(1), suffix);
    return code ? inline(call, code, suffix === undefined ? options.operands : []) : unknownProgram(call);
  },
  'bash sh zsh dash ksh ash'(call) {
    const options = parseOptions(call.args, '-o -O --rcfile', 'operand');
    const [first, , ...positional] = options.operands;
    if (options.has('-n')) return call.read(options.operands);
    if (options.has('-c')) return call.script(first ?? '', positional);
    const source = first === undefined || options.has('-s') ? call.stdin?.text : undefined;
    if (source !== undefined) return call.shell.runScript(source, options.operands, undefined, call.cwd);
    call.read(first === undefined ? [] : [first]);
    return call.unknown('a script');
  },
});
