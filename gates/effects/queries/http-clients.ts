import type { Options } from '../programs/options.js';
import { isKnown } from '../shell/words.js';
import { type Harmless, parseHarmless, queries } from './query.js';

export const CURL: Harmless = {
  flags: `-s --silent -S --show-error -f --fail --fail-with-body -L --location -I --head -i --include --show-headers
    -v --verbose -k --insecure -g --globoff -G --get -N --no-buffer -4 --ipv4 -6 --ipv6 -q -# --progress-bar
    --no-progress-meter --compressed --http1.0 --http1.1 --http2 --path-as-is --retry-connrefused --retry-all-errors`,
  valued: `-o --output -D --dump-header -X --request -w --write-out -H --header -A --user-agent -e --referer -u --user
    -b --cookie -r --range -m --max-time --connect-timeout --max-redirs --retry --retry-delay --retry-max-time --url
    --resolve --noproxy --cacert --oauth2-bearer`,
};

export const WGET: Harmless = {
  flags: '-q --quiet --no-verbose -S --server-response --spider --no-check-certificate --content-on-error -4 -6',
  valued: '-O --output-document --method --header -U --user-agent -T --timeout -t --tries --max-redirect',
};

export const HTTPIE: Harmless = {
  flags: '-h --headers -b --body -v --verbose -F --follow -I --ignore-stdin -j --json -q --quiet --check-status',
  valued: '-p --print -a --auth -A --auth-type --pretty --timeout --verify',
};

/** Requests that GET or HEAD, and save nothing. */
export const httpClients = queries({
  curl(args) {
    const options = parseHarmless(args, CURL);
    return (
      options !== undefined &&
      onlyGets(options, '-X --request') &&
      options.values('-o --output -D --dump-header').every(isNotSaved) &&
      options.values('-w --write-out').every(isPlainFormat) &&
      [...options.operands, ...options.values('--url')].every((url) => isWebUrl(url) || isOneFile(url))
    );
  },

  wget(args) {
    const options = parseHarmless(
      args.map((arg) => (arg === '-nv' ? '--no-verbose' : arg)),
      WGET,
    );
    if (!options) return false;
    const outputs = options.values('-O --output-document');
    const savesByName = outputs.length === 0 && !options.has('--spider');
    return !savesByName && outputs.every(isNotSaved) && onlyGets(options, '--method');
  },

  'http https xh xhs'(args, call) {
    const options = parseHarmless(args, HTTPIE);
    if (!options) return false;
    const { operands } = options;
    // httpie sends its input as a body, and takes a first word of letters for the method.
    const hasInput = (call.stdin !== undefined || call.shell.isPiped()) && !options.has('-I --ignore-stdin');
    const hasMethod = operands.length > 1 && /^[a-z]+$/i.test(operands[0] ?? '');
    const [method = '', _url, ...items] = hasMethod ? operands : ['GET', ...operands];
    return !hasInput && isReadingMethod(method) && items.every(isHeaderOrParameter);
  },
});

export const onlyGets = (options: Options, methodOptions: string): boolean =>
  options.values(methodOptions).every(isReadingMethod) && !options.values('-H --header').some(overridesMethod);

const isReadingMethod = (method: string): boolean => /^(GET|HEAD)$/i.test(method);

const overridesMethod = (header: string): boolean => /^x-(http-)?method/i.test(header);

const isHeaderOrParameter = (item: string): boolean => /^[\w.-]+(==|:(?![=@]))/.test(item) && !overridesMethod(item);

const isNotSaved = (output: string): boolean => /^(-|\/dev\/(null|stdout|stderr))$/.test(output);

/** `%output{name}` sends the rest to a file, and `@name` takes the format from one. */
const isPlainFormat = (format: string): boolean => isKnown(format) && !/^@|%output\{/.test(format);

/** With another scheme, such as `dict:`, the URL itself is a command to the server. */
const isWebUrl = (url: string): boolean => /^(https?:\/\/|[\w.-]+(:\d+)?([/?]|$)|\[[\da-f:]+\])/i.test(url);

/** curl expands braces and brackets, into paths that no rule would see. */
const isOneFile = (url: string): boolean => isKnown(url) && /^file:[^{[]+$/i.test(url);
