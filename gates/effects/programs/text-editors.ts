import { type Invocation, programs } from '../shell/invocation.js';
import { parseOptions } from './options.js';

/** Filters that read their files, or rewrite them when asked to work in place. */
export const textEditors = programs({
  'sed gsed'(call) {
    const { args, suffix } = takeInPlace(call.args, /^-[nErsuz]*[iI](.*)$|^--in-place=?(.*)$/);
    const options = parseOptions(args, '-e --expression -f --file -l');
    const scripts = options.has('-e --expression -f --file')
      ? options.values('-e --expression')
      : options.operands.splice(0, 1);
    filter(call, options.operands, suffix);
    // The `w` and `e` commands write a file and run a program.
    if (
      options.has('-f --file') ||
      scripts.some((script) => /(^|[;{}\d$/])\s*[gpI]*([wW] |e\s*($|[ ;]))/m.test(script))
    ) {
      call.unknown('a sed script that may write or run');
    }
  },
  'awk gawk mawk nawk'(call) {
    const options = parseOptions(call.args, '-F -v -f -i');
    const program = options.has('-f') ? undefined : options.operands.shift();
    filter(
      call,
      options.operands.filter((word) => !/^\w+=/.test(word)),
      options.value('-i') === 'inplace' ? '' : undefined,
    );
    if (program === undefined || /system\s*\(|\bprintf?\b[^;}]*[>|]|\|\s*getline/.test(program)) {
      call.unknown('an awk program that may write or run', program);
    }
  },
  yq(call) {
    const options = parseOptions(call.args, '-o -p');
    filter(
      call,
      options.operands.filter((word) => call.kind(word)),
      options.has('-i --inplace --in-place') ? '' : undefined,
    );
    if (options.has('-s --split-exp --split-exp-file')) call.unknown('yq, splitting its output into files');
  },
  sponge(call) {
    for (const word of parseOptions(call.args).operands) call.write(word, { ...call.stdin });
  },
  'ed ex vi vim nvim nano'(call) {
    filter(
      call,
      parseOptions(call.args, '-c -u -S').operands.filter((word) => !word.startsWith('+')),
      '',
    );
    call.unknown(call.name);
  },
});

/** `-i` takes its backup suffix attached, or on BSD as a separate, usually empty, word. */
export function takeInPlace(args: string[], flag: RegExp): { args: string[]; suffix?: string } {
  const index = args.findIndex((arg) => flag.test(arg));
  if (index < 0) return { args };
  const [, short, long] = flag.exec(args[index] ?? '') ?? [];
  const separate = /^(\.(bak|backup|orig|old|tmp))?$/.exec(args[index + 1] ?? '-')?.[0];
  if (!short && !long && separate !== undefined) return { args: args.toSpliced(index, 2), suffix: separate };
  return { args: args.toSpliced(index, 1), suffix: short ?? long ?? '' };
}

export function filter(call: Invocation, files: string[], inPlaceSuffix: string | undefined): void {
  call.read(files);
  if (inPlaceSuffix === undefined) return;
  for (const word of files) {
    if (inPlaceSuffix) call.write(word + inPlaceSuffix, { from: call.locate(word) });
    call.write(word);
    // Editing in place replaces a link with a file, unless told to follow it.
    if (call.locate(word) !== call.locate(word, false)) call.write(word, {}, false);
  }
}
