import { shellQuote } from '../../../state/text/phrases.js';
import { isCacheName } from '../caches.js';
import { UNSEEN_HOME } from '../disk.js';
import { actsIn, type Effect, ofKind } from '../effect.js';
import { parseOptions } from '../programs/options.js';
import { CLUSTER_OPTIONS, COMPOSE_OPTIONS, DOCKER_OPTIONS } from '../queries/containers.js';
import { type Invocation, programs } from '../shell/invocation.js';

const SSH_OPTIONS = '-B -b -c -D -E -e -F -I -i -J -L -l -m -O -o -p -Q -R -S -W -w';
const EXEC_OPTIONS = `-e --env --env-file -u --user -w --workdir --index -v --volume --volumes-from --mount -p --publish
  --name --network --net --entrypoint --platform -l --label --link -m --memory --cpus --add-host --pull -h --hostname`;

const MADE_AGAIN = /\/(te?mp|caches?|dist|build|target|vendor|logs?|\.next|\.?venv|apt\/lists)(\/|$)/;
const DATA_FILE = /\.(sql|dump|db|sqlite3?|rdb|bak|env)(\.\w+)?$|backup|\/\*$/;
const DISK_DEVICE = /^\/dev\/(?!shm\/)/;

/** What a command would destroy or publish there. `keepsFiles` is false for a container that is thrown away. */
function runThere(call: Invocation, place: string, script: string | undefined, keepsFiles = true): void {
  if (script === undefined) return;
  const { shell, stdin } = call;
  // A file that is piped in is on this machine.
  const input = { text: stdin?.text ?? (stdin?.from && shell.disk.text(stdin.from)) };
  const effects = shell.preview(() => shell.runScript(script || 'sh', [], input, UNSEEN_HOME), 'elsewhere');

  for (const { kind, what, verb, file } of actsIn(effects))
    if (!file || (keepsFiles && !isMadeAgain(file))) call.act({ kind, verb, what: `${what}, by way of ${place}` });

  const lost = keepsFiles && lostPath(effects)?.replace(UNSEEN_HOME, '~');
  const verb = /\b(rm|delete|dd|mkfs)\b/.exec(script)?.[0] ?? 'rm';
  if (lost) call.act({ kind: 'destroy', what: `delete ${lost} on ${place}`, verb });
}

export const isMadeAgain = (path: string): boolean => MADE_AGAIN.test(path) || path.split('/').some(isCacheName);

const lostPath = (effects: Effect[]): string | undefined =>
  ofKind(effects, 'delete', 'write').find((effect) =>
    effect.kind === 'write'
      ? DISK_DEVICE.test(effect.path) && effect.how !== 'attributes'
      : !effect.moved && (effect.recursive || DATA_FILE.test(effect.path)) && !isMadeAgain(effect.path),
  )?.path;

const asScript = (argv: string[]): string => argv.map(shellQuote).join(' ');

function inContainer(call: Invocation, [verb, ...args]: string[], isCompose: boolean): void {
  if (verb !== 'exec' && verb !== 'run') return;
  const options = parseOptions(args, EXEC_OPTIONS, 'operand');
  const [container, ...command] = options.operands;
  const argv = [...options.values('--entrypoint'), ...command];
  if (!container || argv.length === 0) return;

  const folder = options.value('-w --workdir');
  const settings = options.values('-e --env').filter((setting) => /^\w+=[\w./:-]*$/.test(setting));
  const script = `${folder ? `cd ${shellQuote(folder)} && ` : ''}${settings.join(' ')} ${asScript(argv)}`;
  const keepsFiles = verb === 'exec' || isCompose || options.has('-v --volume --volumes-from --mount');
  runThere(call, `the container ${container}`, script, keepsFiles);
}

const compose = (call: Invocation, args: string[]): void =>
  inContainer(call, parseOptions(args, COMPOSE_OPTIONS, 'operand').operands, true);

/** Programs that run a command on another machine or in a container. */
export const otherMachines = programs({
  ssh(call) {
    const [host, ...rest] = parseOptions(call.args, SSH_OPTIONS, 'operand').operands;
    // Options may follow the host too.
    if (host) runThere(call, host, parseOptions(rest, SSH_OPTIONS, 'operand').operands.join(' '));
  },

  'docker podman nerdctl'(call) {
    const [first = '', ...rest] = parseOptions(call.args, DOCKER_OPTIONS, 'operand').operands;
    if (first === 'compose') compose(call, rest);
    else inContainer(call, first === 'container' ? rest : [first, ...rest], false);
  },
  'docker-compose podman-compose': (call) => compose(call, call.args),

  'kubectl oc'(call) {
    const { operands, dashes } = parseOptions(call.args, `${CLUSTER_OPTIONS} --context -c --container --image`);
    const [verb, pod] = operands;
    if (verb === 'exec' || verb === 'run')
      runThere(call, `the pod ${pod}`, asScript(operands.slice(dashes ?? 2)), verb === 'exec');
  },

  'fly flyctl gcloud vagrant'(call) {
    if (!call.args.includes('ssh')) return;
    runThere(call, 'a server', parseOptions(call.args, '-c -C --command').value('-c -C --command'));
  },

  heroku(call) {
    const [verb, ...command] = parseOptions(call.args, '-a --app -r --remote').operands;
    if (verb === 'run') runThere(call, 'heroku run', command.join(' '), false);
  },
});
