import { type Invocation, type Program, programs } from '../shell/invocation.js';
import { COMPUTED } from '../shell/words.js';
import { parseOptions } from './options.js';

const readsOperands =
  (valued = ''): Program =>
  (call) =>
    call.read(parseOptions(call.args, valued).operands);

/** A search: the first operand is a pattern, unless an option gives one. */
const searches =
  (valued: string, isRecursive: boolean): Program =>
  (call) => {
    const options = parseOptions(call.args, `-e --regexp -f --file -m -A -B -C --max-count --context ${valued}`);
    const patterns = options.has('-e --regexp -f --file')
      ? options.values('-e --regexp')
      : options.operands.splice(0, 1);
    const recursive = isRecursive || options.has('-r -R --recursive');
    call.mention(patterns);
    call.read(options.operands.length === 0 && recursive && !call.stdin ? ['.'] : options.operands, recursive);
    if (options.has('--pre')) call.unknown('a program that the search runs');
  };

/** Programs that change no file, unless an option names one to write. */
export const readers = programs({
  'true false :': () => ({ text: '' }),
  [`test [ sleep date whoami id uname hostname which type whereis basename dirname seq expr tr ps pgrep
    df free uptime nproc printenv tput wait exit return break continue umask ulimit alias unalias shopt hash let jobs
    lsof getconf locale yes clear man kill pkill killall sync bc cal groups tty disown ping dig nslookup`]() {},
  [`ls wc file stat du nl tac rev od hexdump strings cmp comm paste column fold fmt expand less more bat realpath
    readlink md5sum sha1sum sha256sum sha512sum shasum cksum zcat join`]: readsOperands(),
  'head tail': readsOperands('-n -c --lines --bytes'),
  cut: readsOperands('-d -f -c -b'),
  'grep egrep fgrep zgrep': searches('--include --exclude --exclude-dir', false),
  'rg ag ack': searches('-g --glob -t --type -T --iglob --max-depth -r --replace', true),
  diff(call) {
    const options = parseOptions(call.args, '-U -x --exclude --label');
    call.read(options.operands, options.has('-r --recursive'));
  },
  jq(call) {
    const [filter, ...files] = parseOptions(call.args, '--indent').operands;
    call.mention([filter]);
    call.read(files.filter((file) => call.kind(file)));
  },
  'sort tree base64 iconv shuf'(call) {
    const options = parseOptions(call.args, '-o --output -k -t -L -I -w');
    call.read(options.operands);
    for (const file of options.values('-o --output')) call.write(file);
  },
  'uniq xxd'(call) {
    const [input, output] = parseOptions(
      call.args,
      '-f -s -w -l -c -g'.replace(call.name === 'uniq' ? '-c' : '', ''),
    ).operands;
    if (input) call.read([input]);
    if (output) call.write(output);
  },
  cat(call) {
    const { operands } = parseOptions(call.args);
    call.read(operands);
    if (call.args.some((arg) => /^-./.test(arg)) || operands.length > 1) return undefined;
    return !operands[0] || operands[0] === '-' ? call.stdin : { from: call.locate(operands[0]) };
  },
  echo(call) {
    call.mention(call.args);
    const flags = /^-[neE]+$/.test(call.args[0] ?? '') ? (call.args[0] ?? '') : '';
    const text = call.args.slice(flags ? 1 : 0).join(' ');
    return { text: (flags.includes('e') ? withEscapes(text) : text) + (flags.includes('n') ? '' : '\n') };
  },
  printf(call) {
    call.mention(call.args);
    return { text: printf(call) };
  },
  pwd: ({ cwd }) => ({ text: `${cwd ?? COMPUTED}\n` }),
});

const ESCAPES: Record<string, string> = { n: '\n', t: '\t', '\\': '\\', '"': '"' };
const withEscapes = (text: string): string => text.replace(/\\(.)/gs, (_escape, char) => ESCAPES[char] ?? COMPUTED);

function printf({ args: [format = '', ...values] }: Invocation): string {
  const template = withEscapes(format);
  let text = '';
  do {
    text += template.replace(/%./gs, (slot) =>
      slot === '%%' ? '%' : slot === '%s' ? (values.shift() ?? '') : COMPUTED,
    );
  } while (values.length > 0 && /(^|[^%])(%%)*%s/.test(template) && text.length < 1e6 && !text.includes(COMPUTED));
  return text;
}
