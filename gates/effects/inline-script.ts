import { basename, dirname } from 'node:path';
import { type Effect, ofKind } from './effect.js';

const WRITES_A_FILE =
  /writeFile|appendFile|write_(text|bytes)|file_put_contents|File\.write|Bun\.write|json\.dump\(|(Set|Add)-Content|Out-File|open\s*\([^\n]*?["'](?:[wa]b?\+?|r\+|>)["']/;

/** The source of an inline script that names a file and writes one. It is a hint: only the outcome is proof. */
export function scriptThatWrites(effects: readonly Effect[], path: string): string | undefined {
  const names = (code: string): boolean => code.includes(basename(path)) && code.includes(basename(dirname(path)));
  const writesAnother = (line: string): boolean =>
    !line.includes(basename(path)) && /\(\s*["'][\w./-]+\.\w+["']/.test(line);
  return ofKind(effects, 'unknown').find(
    ({ code }) =>
      code &&
      names(code) &&
      WRITES_A_FILE.test(
        code
          .split('\n')
          .filter((line) => !writesAnother(line))
          .join('\n'),
      ),
  )?.code;
}
