import { join } from 'node:path';
import { ancestors } from '../../../state/files/paths.js';
import { Invocation, type Program, programs } from '../shell/invocation.js';
import { COMPUTED, isKnown } from '../shell/words.js';
import { fileTools } from './file-tools.js';
import { gitRefCommands } from './git-refs.js';
import { type Options, parseOptions } from './options.js';

export const git: Program = (outer) => {
  const options = parseOptions(outer.args, '-C -c --git-dir --work-tree --namespace', 'operand');
  const [name, ...args] = options.operands;
  if (name === undefined) return undefined;
  const call = new Invocation(name, args, outer.stdin, outer.cwd, outer.shell);
  // For a command that touches only refs, git's own folder stands for the repository.
  const place = /^(branch|tag|update-ref)$/.test(name) && options.has('--git-dir') ? '--git-dir' : '--work-tree';
  for (const folder of [...options.values('-C'), ...options.values(place)]) call.cwd = call.locate(folder);
  const alias = options
    .values('-c')
    .find((setting) => setting.startsWith(`alias.${name}=`))
    ?.replace(/^[^=]*=/, '');
  if (alias) return call.script(`${alias.startsWith('!') ? alias.slice(1) : `git ${alias}`} "$@"`, args);
  if (args[0] === '--help' || args[0] === '-h') return undefined;
  outer.mention(parseOptions(args, TEXT_OPTIONS).values(TEXT_OPTIONS));
  outer.mention(args.filter((arg) => /^--(message|grep)=/.test(arg)));
  if (name === 'grep') outer.mention(parseOptions(args).operands.slice(0, 1));
  const command = workTreeCommands.get(name) ?? gitRefCommands.get(name);
  return command ? command(call) : call.unknown(`git ${name}, whose effects are not known`);
};

const TEXT_OPTIONS = '-m --message --grep -S -G';

function topOf(call: Invocation): string | undefined {
  if (call.cwd === undefined) return undefined;
  return ancestors(call.cwd).find((folder) => call.shell.disk.kind(join(folder, '.git'))) ?? call.cwd;
}

/** A pattern, or a computed pathspec, may match anything under the current folder. */
const pathspecs = (call: Invocation, words: string[]): string[] =>
  words.flatMap(
    (word) =>
      (word.startsWith(':') ? topOf(call) : call.locate(isKnown(word) && !/[*?[]/.test(word) ? word : '.', false)) ??
      [],
  );

function discard(call: Invocation, words?: string[]): void {
  call.git({ action: 'discard', paths: pathspecs(call, words ?? [':/']) });
}

function switchBranch(call: Invocation, options: Options, resets: string, creates: string): void {
  const reset = options.value(resets);
  if (reset !== undefined) call.git({ action: 'drop', refs: [`refs/heads/${reset}`] });
  if (options.has('-f --force --discard-changes')) discard(call);
  const staysPut = options.has(creates) && options.operands.length === 0;
  call.git({ action: staysPut ? 'bookkeeping' : 'move-tree' });
}

const workTreeCommands = programs({
  [`status log show diff grep blame annotate shortlog describe rev-list ls-files ls-tree ls-remote cat-file show-ref
    for-each-ref merge-base name-rev check-ignore check-attr diff-tree diff-index diff-files count-objects cherry
    range-diff whatchanged show-branch verify-commit verify-tag version help var`](call) {
    const options = parseOptions(call.args, `--output ${TEXT_OPTIONS} -n`);
    // `HEAD:path` reads a version of that path.
    const named = options.operands.map((word) =>
      word.includes(':') ? join(topOf(call) ?? '', word.replace(/^.*?:/, '')) : word,
    );
    call.read(named.filter((word) => call.kind(word)));
    for (const file of options.values('--output')) call.write(file);
  },
  'rev-parse': (call) =>
    call.args.join() === '--show-toplevel' ? { text: `${topOf(call) ?? COMPUTED}\n` } : undefined,
  'add stage update-index notes hash-object write-tree commit-tree': (call) => call.git({ action: 'bookkeeping' }),
  'config remote'(call) {
    const { operands, has } = parseOptions(call.args);
    const looks =
      call.name === 'remote'
        ? /^(show|get-url|)$/.test(operands[0] ?? '')
        : operands.length < 2 || /^(get|list)$/.test(operands[0] ?? '');
    if (!looks || has('--unset --unset-all')) call.git({ action: 'bookkeeping' });
  },
  commit(call) {
    if (parseOptions(call.args, TEXT_OPTIONS).has('--amend')) call.git({ action: 'drop', refs: ['HEAD'] });
    call.git({ action: 'commit' });
  },
  'merge cherry-pick revert am pull rebase bisect'(call) {
    const options = parseOptions(call.args, `${TEXT_OPTIONS} -x --exec --onto -s -X`);
    const branch = call.name === 'rebase' ? options.operands.slice(1, 2).map((name) => `refs/heads/${name}`) : [];
    if (call.name === 'rebase' || options.has('--rebase')) call.git({ action: 'drop', refs: ['HEAD', ...branch] });
    if (call.name === 'rebase') for (const script of options.values('-x --exec')) call.script(script);
    call.git({ action: 'move-tree' });
  },
  reset(call) {
    const options = parseOptions(call.args);
    const [first = 'HEAD'] = options.dashes === 0 ? [] : options.operands;
    const rewinds = first !== 'HEAD' && options.operands.length === 1 && !call.kind(first);
    call.git(rewinds ? { action: 'drop', refs: ['HEAD'] } : { action: 'bookkeeping' });
    if (options.has('--hard --merge')) discard(call);
    if (options.has('--keep')) call.git({ action: 'move-tree' });
  },
  checkout(call) {
    const options = parseOptions(call.args, '-b -B --orphan');
    const { operands, dashes } = options;
    const isPath = (word: string, index: number): boolean =>
      index > 0 || /^:|[*?]/.test(word) || call.kind(word) !== undefined;
    const paths = dashes === undefined ? operands.filter(isPath) : operands.slice(dashes);
    if (paths.length > 0 && !options.has('-b -B')) discard(call, paths);
    // A lone name that is also a path may be a branch all the same.
    const mayBeBranch = dashes === undefined && operands.length === 1 && /^\w[\w/-]*$/.test(operands[0] ?? '');
    if (paths.length === 0 || mayBeBranch) switchBranch(call, options, '-B', '-b -B');
  },
  switch: (call) =>
    switchBranch(
      call,
      parseOptions(call.args, '-c -C --create --force-create --orphan'),
      '-C --force-create',
      '-c -C --create',
    ),
  restore(call) {
    const options = parseOptions(call.args, '-s --source');
    if (options.has('-S --staged') && !options.has('-W --worktree')) call.git({ action: 'bookkeeping' });
    else discard(call, options.operands.length > 0 ? options.operands : undefined);
  },
  clean(call) {
    const options = parseOptions(call.args, '-e --exclude');
    if (options.has('-n --dry-run')) return;
    const forces =
      call.args
        .filter((arg) => /^-\w+$/.test(arg))
        .join('')
        .split('f').length - 1;
    const paths = pathspecs(call, options.operands.length > 0 ? options.operands : ['.']);
    call.git({ action: 'clean', paths, ignored: options.has('-x -X'), repositories: forces > 1 });
  },
  'read-tree checkout-index'(call) {
    if (parseOptions(call.args).has(call.name === 'read-tree' ? '-u' : '-f --force')) discard(call);
    else call.unknown(`git ${call.name}`);
  },
  rm(call) {
    const options = parseOptions(call.args);
    if (options.has('--cached -n --dry-run')) return call.git({ action: 'bookkeeping' });
    // Only tracked files go, so a folder is not removed whole.
    for (const word of options.operands) {
      if (call.kind(word)) call.remove(word, call.kind(word) === 'folder' ? { recursive: true, partial: true } : {});
    }
    discard(call, options.operands);
  },
  mv: (call) => fileTools.get('mv')?.(call),
  worktree(call) {
    const options = parseOptions(call.args);
    const [verb, path] = options.operands;
    if (verb === 'list') return;
    if (verb === 'remove' && path && options.has('-f --force')) call.remove(path, { recursive: true });
    call.unknown(`git worktree ${verb}`);
  },
});
