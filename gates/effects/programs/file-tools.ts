import { basename, dirname, join } from 'node:path';
import { type Invocation, programs } from '../shell/invocation.js';
import { pathOfFileUrl } from './file-url.js';
import { type Options, parseOptions } from './options.js';

/** Programs that create, copy, move and remove the files that their arguments name. */
export const fileTools = programs({
  'rm grm unlink rmdir rimraf'(call) {
    const options = parseOptions(call.args);
    const recursive = call.name === 'rimraf' || options.has('-r -R --recursive');
    for (const word of options.operands) call.remove(word, { recursive });
  },
  mv(call) {
    for (const [source, target] of pairs(call, parseOptions(call.args, '-t --target-directory -S'))) {
      call.write(target, { from: call.locate(source) }, false);
      call.remove(source, { recursive: true, moved: true });
    }
  },
  'cp install'(call) {
    const options = parseOptions(call.args, `-t --target-directory -S ${call.name === 'install' ? '-m -o -g' : ''}`);
    if (call.name === 'install' && options.has('-d')) return call.unknown('install -d');
    for (const [source, target] of pairs(call, options)) {
      call.read([source], options.has('-r -R -a --recursive --archive'));
      call.write(target, { from: call.locate(source) });
    }
  },
  ln(call) {
    const options = parseOptions(call.args, '-t --target-directory -S');
    if (options.operands.length === 1 && !options.has('-t --target-directory')) options.operands.push('.');
    for (const [source, link] of pairs(call, options, options.has('-n --no-dereference'))) {
      const isRelative = options.has('-s --symbolic') && !source.startsWith('/');
      call.write(link, { from: call.locate(isRelative ? join(dirname(link), source) : source) }, false);
    }
    // What is written through the new link later in the command cannot be resolved yet.
    call.unknown('a new link');
  },
  rsync(call) {
    const options = parseOptions(call.args, '-e --rsh --exclude --include --filter -f --exclude-from --files-from');
    const target = options.operands.at(-1);
    if (options.has('-n --dry-run')) return;
    call.unknown('rsync');
    if (!target || /^[^/]*:/.test(target) || options.operands.length < 2) return;
    const fills = options.operands
      .slice(0, -1)
      .map((source) => (source.endsWith('/') ? target : join(target, basename(source))));
    const deletes = options.has('--delete --delete-before --delete-during --delete-after --delete-excluded');
    for (const folder of fills) {
      if (deletes)
        call.remove(folder, { recursive: true, partial: true, blind: !call.args.some((arg) => arg.includes('.git')) });
      call.write(folder);
    }
  },
  tee(call) {
    const options = parseOptions(call.args);
    for (const word of options.operands)
      call.write(word, { ...call.stdin, ...(options.has('-a --append') && { how: 'append' }) });
    return call.stdin;
  },
  touch(call) {
    for (const word of parseOptions(call.args, '-d -t -r').operands) call.write(word, { text: '', how: 'append' });
  },
  mkdir(call) {
    for (const word of parseOptions(call.args, '-m --mode').operands) call.write(word, { how: 'attributes' });
  },
  'chmod chown chgrp'(call) {
    const [, ...files] = call.args.filter((arg) => !/^(-[RvfchHLP]+|--.*)$/.test(arg));
    for (const word of files) call.write(word, { how: 'attributes' });
  },
  truncate(call) {
    const options = parseOptions(call.args, '-s --size -r --reference');
    for (const word of options.operands) call.write(word, options.value('-s --size') === '0' ? { text: '' } : {});
  },
  shred(call) {
    const options = parseOptions(call.args, '-n --iterations -s --size');
    for (const word of options.operands) {
      call.write(word);
      if (options.has('-u --remove')) call.remove(word);
    }
  },
  dd(call) {
    const operand = (name: string): string[] =>
      call.args.filter((arg) => arg.startsWith(name)).map((arg) => arg.slice(name.length));
    call.read(operand('if='));
    for (const word of operand('of=')) call.write(word);
  },
  'mkfs mke2fs mkswap mkdosfs newfs wipefs blkdiscard fdisk sfdisk sgdisk parted'(call) {
    const options = parseOptions(call.args);
    const isPartitioner = /disk|parted/.test(call.name);
    const onlyLooks = isPartitioner
      ? options.has('-l --list -p --print --dump') || call.args.includes('print')
      : call.name === 'wipefs' && (options.has('-n --no-act') || !options.has('-a --all -o --offset'));
    if (onlyLooks) return;
    for (const word of options.operands) if (word.startsWith('/dev/')) call.write(word);
    call.unknown(call.name);
  },
  'curl wget'(call) {
    const output = call.name === 'curl' ? '-o --output' : '-O --output-document';
    const files = parseOptions(call.args, `${output} -H -d -X -u -A -F`).values(output);
    call.read(call.args.flatMap((arg) => pathOfFileUrl(arg) ?? []));
    for (const word of files) if (word !== '-') call.write(word);
    call.unknown(call.name);
  },
});

/** Each source, with the path that it lands on. */
function pairs(call: Invocation, options: Options, keepsLink = false): [source: string, target: string][] {
  const folder = options.value('-t --target-directory');
  const sources = folder === undefined ? options.operands.slice(0, -1) : options.operands;
  const target = folder ?? options.operands.at(-1) ?? '';
  if (sources.length === 0 || options.has('--parents -b --backup'))
    call.unknown(`${call.name}, with arguments that are not known`);
  const looksLikeFolder = folder !== undefined || sources.length > 1 || target.endsWith('/');
  const isFolder =
    looksLikeFolder || (!keepsLink && !options.has('-T --no-target-directory') && call.kind(target) === 'folder');
  // A folder that is not there yet may be made earlier in the same command, or by this one.
  if (target.endsWith('/') && !call.kind(target)) call.write(target, { how: 'attributes' });
  return sources.map((source) => [source, isFolder ? `${target}/${basename(source)}` : target]);
}
