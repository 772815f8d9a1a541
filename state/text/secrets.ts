const KNOWN_TOKEN =
  /\b(?:sk-[\w-]{20,}|[sr]k_live_\w{16,}|gh[pousr]_\w{30,}|github_pat_\w{30,}|glpat-[\w-]{20,}|npm_\w{30,}|xox[a-z]-[\w-]{10,}|AKIA[A-Z0-9]{16}|AIza[\w-]{35}|eyJ[\w-]{8,}\.[\w-]{8,}\.[\w-]{8,})/g;
const PRIVATE_KEY = /-----BEGIN [A-Z ]*PRIVATE KEY-----[\s\S]*?(?:-----END [A-Z ]*PRIVATE KEY-----|$)/g;
/** Each pattern's first group is what introduces the secret, and stays. */
const INTRODUCED = [
  /((?:token|secret|passw(?:or)?d|api[_-]?key|access[_-]?key)\w{0,20}=|--(?:password|token|secret|api-key) +)(?:"[^"]*"|'[^']*'|[^\s"'&]+)/gi,
  // Prose and types also have these words before a colon, so there the value must look like a secret.
  /((?:token|secret|passw(?:or)?d|api[_-]?key|access[_-]?key)(?:" {0,3}: {0,3}"| = ["']))[^"'\n]+(?=["'])/gi,
  /((?:token|secret|passw(?:or)?d|api[_-]?key|access[_-]?key)(?::| =) {1,3}["']?)(?=[\w+-]{0,200}\d)(?=[\d+-]{0,200}[a-z])[\w+-]{12,}=*(?![\w+([/<-]|\.\w)/gi,
  /(authorization: *(?:bearer|basic|token) +|x-api-key: *)[^\s"']+/gi,
  /(:\/\/[^\s/:@]{0,100}:)[^\s/@]{1,200}(?=@)/g,
];

const REMOTE_PASSWORD = /(?<=:\/\/[\w.-]{1,100}:)[^\s/@${}<>%]{8,200}(?=@(?!localhost|127\.|[\w.-]*example)[\w-]+\.)/g;
const PLACEHOLDER = /example|your|here|dummy|sample|fake|placeholder|change-?me|x{4}|0{6}|12345/i;
/** The opening line alone, or with the key after it; code that only mentions it goes on with a quote. */
const KEY_BODY = /-----BEGIN [A-Z ]*PRIVATE KEY-----(?:\s*$|(?:\s|\\[rn])+[\w+/]{20})/;

/** Hides what looks like a credential, before text is stored. */
export const maskSecrets = (text: string): string =>
  INTRODUCED.reduce(
    (masked, pattern) => masked.replace(pattern, '$1***'),
    text.replace(PRIVATE_KEY, '***').replace(KNOWN_TOKEN, '***'),
  );

/** Only what is unmistakably a credential, since this one refuses work. */
export function holdsCredential(text: string): boolean {
  const found = [...(text.match(KNOWN_TOKEN) ?? []), ...(text.match(REMOTE_PASSWORD) ?? [])];
  return (
    found.some((secret) => /\d/.test(secret) && /[A-Z]|[a-z\d]{20}/.test(secret) && !PLACEHOLDER.test(secret)) ||
    KEY_BODY.test(text)
  );
}

export const maskedJson = (value: unknown, indent?: number): string =>
  JSON.stringify(value, (_key, item) => (typeof item === 'string' ? maskSecrets(item) : item), indent);

/** A copy with its texts masked. A command or a pattern has to stay as it is run. */
export const maskValues = <T>(value: T): T =>
  JSON.parse(JSON.stringify(value), (key, item) =>
    typeof item === 'string' && !/^(command|forbid)$/.test(key) ? maskSecrets(item) : item,
  );
