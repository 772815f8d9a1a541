import { parseOptions } from '../programs/options.js';
import { CURL, HTTPIE, WGET } from '../queries/http-clients.js';
import { type Invocation, programs } from '../shell/invocation.js';
import { isKnown } from '../shell/words.js';
import { isMadeAgain } from './other-machines.js';
import { DATABASE, MERGES, RESOURCE } from './table.js';

/** A server under development: this machine, a container's short name, or a name that is reserved for tests. */
const OWN_HOST = /^([\w-]*|127(\.\d+){3}|0\.0\.0\.0|\[::1\]|host\.docker\.internal|.*\.(localhost|test))$/i;
/** Elasticsearch, Meilisearch, CouchDB and Qdrant are databases wherever they run. */
const DATABASE_PORTS = ['9200', '7700', '5984', '6333'];

function noteRequest(call: Invocation, method: string | undefined, urls: string[]): void {
  if (urls.some((url) => url.includes('/_delete_by_query'))) call.act({ ...DATABASE, verb: '_delete_by_query' });
  if (method?.toUpperCase() !== 'DELETE') return;
  for (const url of urls) {
    const [, host = '', port = ''] = /^(?:\w+:\/\/)?(?:[^/@]*@)?(\[.*?\]|[^/:?]*)(?::(\d+))?/.exec(url) ?? [];
    if (DATABASE_PORTS.includes(port)) call.act({ ...DATABASE, verb: method });
    else if (isKnown(host) && !OWN_HOST.test(host))
      call.act({ kind: 'destroy', what: `delete something at ${host}`, verb: method });
  }
}

/** Programs whose address says what they act on. */
export const requestSenders = programs({
  curl(call) {
    const options = parseOptions(call.args, `${CURL.valued} -d --data --data-raw --data-binary --json -c --cookie-jar`);
    noteRequest(call, options.value('-X --request'), [...options.operands, ...options.values('--url')]);
  },

  wget(call) {
    const options = parseOptions(call.args, WGET.valued);
    noteRequest(call, options.value('--method'), options.operands);
  },

  'http https xh xhs'(call) {
    const [method, url = ''] = parseOptions(call.args, HTTPIE.valued).operands;
    noteRequest(call, method, [url]);
  },

  'gh glab az'(call) {
    if (!/^(api|rest)$/.test(call.args[0] ?? '')) return;
    const method = parseOptions(call.args, '-X -m --method').value('-X -m --method') ?? '';
    if (/^delete$/i.test(method)) call.act({ ...RESOURCE, verb: method });
    if (/^put$/i.test(method) && call.args.some((arg) => arg.endsWith('/merge')))
      call.act({ ...MERGES, verb: 'merge' });
  },

  rsync(call) {
    const verb = call.args.find((arg) => /^--del(ete(-\w+)?)?$/.test(arg));
    const target = parseOptions(call.args, '-e --rsh --exclude --include --filter -f').operands.at(-1) ?? '';
    if (verb && /^[^/]*:/.test(target) && !isMadeAgain(target.replace(':', '/')))
      call.act({ kind: 'destroy', what: `delete the files in ${target} that the source lacks`, verb });
  },
});
