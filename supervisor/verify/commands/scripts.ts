import { join, normalize } from 'node:path';
import { attempt } from '../../../state/errors.js';
import { asRecord, field } from '../../../state/files/fields.js';
import { realDisk } from '../../platform/disk.js';
import { wordsOf } from './words.js';

const PACKAGE_SCRIPT = /^(?:npm|pnpm|yarn)(?: -s| --silent)?(?: run(?:-script)?)? ([\w:.-]+)$|^bun run ([\w:.-]+)$/;
const INTERPRETER = /^(node|tsx|bun|sh|bash|python[\d.]*|ruby|php)$/;

export function packageScriptsIn(text = ''): Record<string, unknown> {
  const manifest: unknown = attempt(() => JSON.parse(text));
  return asRecord(field(manifest, 'scripts'));
}

/** What a command such as `npm test` runs. */
export function bodyOf(command: string, root: string): string | undefined {
  const [, name, bunName] = PACKAGE_SCRIPT.exec(command.trim()) ?? [];
  if (!name && !bunName) return undefined;

  const body = packageScriptsIn(realDisk.text(join(root, 'package.json')))[name ?? bunName ?? ''];
  return typeof body === 'string' ? body : undefined;
}

/** The files that a command runs with no arguments and for their exit code alone, as in `sh check.sh`. */
export function scriptsRunBy(command: string, root: string): string[] {
  return (bodyOf(command, root) ?? command).split('&&').flatMap((step) => {
    const [program = '', ...args] = wordsOf(step) ?? [];
    const operands = args.filter((word, index) => !word.startsWith('-') || index === args.length - 1);
    if (program.startsWith('./') && args.length === 0) return normalize(program);
    return INTERPRETER.test(program) && operands.length === 1 ? operands.map(normalize) : [];
  });
}
