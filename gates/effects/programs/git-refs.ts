import { type Invocation, programs } from '../shell/invocation.js';
import { isKnown } from '../shell/words.js';
import { parseOptions } from './options.js';

/** A ref's name may end in `*`: a computed name could be any of its kind. */
function drop(call: Invocation, prefix: string, names: string[]): void {
  call.git({ action: 'drop', refs: names.map((name) => (isKnown(name) ? prefix + name : `${prefix}*`)) });
}

/** Git's commands that work on refs, here or on a remote. */
export const gitRefCommands = programs({
  branch(call) {
    const options = parseOptions(call.args, '--contains --points-at --sort --format -u --set-upstream-to');
    const { operands } = options;
    if (options.has('-r --remotes') && options.has('-d -D --delete')) call.git({ action: 'bookkeeping' });
    else if (options.has('-d -D --delete')) drop(call, 'refs/heads/', operands);
    else if (options.has('-M -C')) drop(call, 'refs/heads/', operands.slice(-1));
    else if (options.has('-f --force')) drop(call, 'refs/heads/', operands.slice(0, 2));
    else if (operands.length > 0 && !options.has('-l --list --merged --no-merged')) call.git({ action: 'bookkeeping' });
  },
  tag(call) {
    const options = parseOptions(call.args, '-m -F --contains --points-at --sort --format');
    if (options.has('-d --delete -f --force')) drop(call, 'refs/tags/', options.operands);
    else if (options.operands.length > 0 && !options.has('-l --list')) call.git({ action: 'bookkeeping' });
  },
  stash(call) {
    const [verb = 'push'] = parseOptions(call.args, '-m --message').operands;
    if (verb === 'list' || verb === 'show') return;
    if (verb === 'drop' || verb === 'clear') return drop(call, '', ['refs/stash']);
    if (verb === 'pop' || verb === 'branch') call.git({ action: 'drop', refs: ['refs/stash'], applied: true });
    call.git({ action: 'move-tree' });
  },
  'update-ref'(call) {
    const options = parseOptions(call.args, '-m');
    drop(call, '', options.has('--stdin') ? ['refs/*'] : options.operands.slice(0, 1));
  },
  reflog(call) {
    if (/^(expire|delete|drop)$/.test(call.args[0] ?? '')) drop(call, '', ['refs/stash']);
  },
  'filter-branch filter-repo'(call) {
    drop(call, '', ['refs/*']);
    call.unknown(`git ${call.name}`);
  },
  fetch(call) {
    const [, ...refspecs] = parseOptions(call.args, '--depth -j').operands;
    const targets = refspecs.flatMap((refspec) => refspec.split(':').slice(1));
    if (targets.length === 0) return call.git({ action: 'bookkeeping' });
    drop(
      call,
      '',
      targets.map((target) => (target.startsWith('refs/') ? target : `refs/heads/${target}`)),
    );
  },
  push(call) {
    const options = parseOptions(call.args, '-o --push-option --repo');
    const refspecs = options.operands.slice(1);
    if (options.has('-n --dry-run')) return;
    if (options.has('-d --delete --prune') || refspecs.some((refspec) => /^\+?:./.test(refspec))) {
      call.git({ action: 'delete-remote' });
    } else {
      const isForced =
        options.has('-f --force --force-with-lease --mirror') || refspecs.some((refspec) => refspec.startsWith('+'));
      call.git({ action: isForced ? 'force-push' : 'push' });
    }
  },
});
