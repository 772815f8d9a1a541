import { basename } from 'node:path';
import { parse, type SyntaxNode } from 'unbash';
import { attempt } from '../../../../../state/errors.js';
import type { Folder } from './folder.js';

/** One simple command, and the folder that it runs in. */
export interface Step {
  words: string[];
  /** The words with the folder of each program left off, for patterns to match: `vendor/bin/pint -v` is `pint -v`. */
  line: string;
  /** As it was written, with its variables and quotes. */
  source: string;
  folder: Folder;
}

/** Their arguments may name a tool without running it. */
const RUNS_NOTHING = /^(echo|printf|test|\[|which|command|type|export|grep|rm|mkdir|cp|mv|cat)$/;
/** Their quoted arguments are commands. */
const RUNS_ITS_ARGUMENTS = /(^| )((ba|z)?sh -\w*c|concurrently|cross-env-shell) /;
const PROGRAM_PATH = /\bbin\/|\/(manage\.py|artisan)$/;

/** The simple commands that shell text may run, in order. Branches are not decided: all of them count. */
export function stepsIn(text: string, start: Folder): Step[] {
  const steps: Step[] = [];

  /** Returns the folder that the shell is in afterwards. */
  function visit(node: SyntaxNode, folder: Folder): Folder {
    if (node.type !== 'Command') {
      const after = childrenOf(node).reduce((current, child) => visit(child, current), folder);
      return node.type === 'Subshell' ? folder : after;
    }

    const args = node.args.map((arg) => (arg.type === 'Word' ? arg.value : arg.text));
    const program = node.name?.value;
    if (program === undefined || RUNS_NOTHING.test(program)) return folder;
    if (program === 'cd' || program === 'pushd') return args[0]?.includes('$') ? folder : folder.at(args[0] ?? '.');

    const words = [program, ...args];
    const line = words.map((word, index) => (index === 0 || PROGRAM_PATH.test(word) ? basename(word) : word)).join(' ');
    steps.push({ words, line, source: text.slice(node.pos, node.end), folder });
    if (RUNS_ITS_ARGUMENTS.test(line))
      steps.push(...args.filter((arg) => arg.includes(' ')).flatMap((arg) => stepsIn(arg, folder)));
    return folder;
  }

  attempt(() => visit(parse(text), start));
  return steps;
}

function childrenOf(node: SyntaxNode): readonly SyntaxNode[] {
  switch (node.type) {
    case 'Script':
    case 'CompoundList':
    case 'AndOr':
    case 'Pipeline':
      return node.commands;
    case 'Statement':
    case 'Redirected':
      return [node.command];
    case 'If':
      return [node.clause, node.then, ...node.elif, ...(node.else ? [node.else] : [])];
    case 'Elif':
      return [node.clause, node.then];
    case 'Case':
      return node.items;
    default:
      return 'body' in node && typeof node.body === 'object' && node.body.type !== 'HereDocBody' ? [node.body] : [];
  }
}
