import { basename } from 'node:path';
import {
  type AndOr,
  type Command,
  forEachChild,
  type ParsedScript,
  parse,
  type Redirection,
  type SyntaxNode,
} from 'unbash';
import { type Disk, UNSEEN_DISK, UNSEEN_HOME } from '../effects/disk.js';
import { actsIn, type Effect, mayChangeFiles, type Run } from '../effects/effect.js';
import { noteActs } from '../effects/outside/acts.js';
import { mentionMessages } from '../effects/programs/interpreters.js';
import { programFor } from '../effects/programs/table.js';
import { readNamedFiles } from '../effects/queries/named-files.js';
import { isQuery } from '../effects/queries/table.js';
import { Invocation, type ShellServices, type Stream } from '../effects/shell/invocation.js';
import { type Redirected, withRedirections } from '../effects/shell/redirections.js';
import { Scope } from '../effects/shell/scope.js';
import { COMPUTED, expandText, expandWord, type WordContext } from '../effects/shell/words.js';
import { linesOf, readable } from './run-lines.js';

export const SHELL_LIMITS = { characters: 1_000_000, nesting: 400, commands: 10_000, seconds: 2 };

export class TooComplex extends Error {}

/** Goes through a script in order, as if every branch ran. */
export class Walk implements ShellServices {
  readonly effects: Effect[] = [];
  readonly sweeps = new Map<string, string>();
  /** The runs that were found to be queries. */
  private readonly queries = new Set<Effect>();
  private text = '';
  private statement = '';
  private upstream = '';
  private depth = 0;
  private commands = 0;
  private loopRounds = 0;

  constructor(
    public disk: Disk,
    private scope: Scope,
  ) {}

  isPiped(): boolean {
    return this.upstream !== '';
  }

  variable(name: string): string | undefined {
    return this.scope.get(name);
  }

  emit(effect: Effect): void {
    this.effects.push(effect.kind === 'write' ? { ...effect, via: this.statement } : effect);
  }

  source(text: string, stdin: Stream): Stream {
    if (text.length > SHELL_LIMITS.characters)
      throw new TooComplex(`it is over ${SHELL_LIMITS.characters} characters long`);
    const outer = this.text;
    this.text = text;
    const output = this.visit(parse(text), stdin);
    this.text = outer;
    return output;
  }

  runScript(source: string, positional: string[], stdin: Stream, cwd: string | undefined): Stream {
    return this.within(this.scope.fork(cwd, positional), () => this.source(source, stdin));
  }

  preview(run: () => void, where?: 'elsewhere'): Effect[] {
    const { disk, scope } = this;
    const start = this.effects.length;
    if (where) this.disk = UNSEEN_DISK;
    this.scope = where ? new Scope(UNSEEN_HOME, { HOME: UNSEEN_HOME }) : scope.fork();
    run();
    this.disk = disk;
    this.scope = scope;
    return this.effects.splice(start);
  }

  runCommand(
    argv: string[],
    stdin: Stream,
    cwd: string | undefined,
    redirections = '',
    assignments: string[] = [],
  ): Stream {
    const [word, ...args] = argv;
    if (word === undefined) return undefined;
    if (++this.commands > SHELL_LIMITS.commands) throw new TooComplex(`it runs over ${SHELL_LIMITS.commands} commands`);

    const call = new Invocation(basename(word), args, stdin, cwd, this);
    const run: Run = { kind: 'run', cwd, argv: argv.map(readable), line: '', spelt: '', pipeline: '' };
    const feeder = this.upstream;
    const index = this.effects.push(run);
    const output = this.nested(() => this.builtin(word, call) ?? this.program(word, call, run));

    const caused = this.effects.slice(index);
    // Rules see the input of a query too, since it may be SQL.
    const isFed = [run, ...caused].some((effect) => effect.kind === 'unknown' || this.queries.has(effect));
    const input = isFed ? stdin?.text : undefined;
    Object.assign(run, linesOf(call, caused, { word, assignments, redirections, input, feeder }));
    for (const act of actsIn(caused)) act.runs.push(run);
    return output;
  }

  private program(word: string, call: Invocation, run: Run): Stream {
    if (!isQuery(word, call)) {
      noteActs(word, call);
      return programFor(word)(call) ?? undefined;
    }
    this.queries.add(run);
    mentionMessages(call);
    readNamedFiles(call);
    return undefined;
  }

  private visit(node: SyntaxNode, stdin: Stream): Stream {
    return this.nested(() => this.dispatch(node, stdin));
  }

  private dispatch(node: SyntaxNode, stdin: Stream): Stream {
    switch (node.type) {
      case 'Script':
        if (node.errors?.length) this.emit({ kind: 'unknown', why: `a parse error: ${node.errors[0]?.message}` });
        return this.sequence(node.commands, stdin);
      case 'CompoundList':
        return this.sequence(node.commands, stdin);
      case 'Statement':
        if (!node.background) return this.stage(node.command, stdin);
        this.emit({ kind: 'unknown', why: 'a command left running in the background', detached: true });
        return this.subshell(() => this.stage(node.command, stdin));
      case 'AndOr':
        return this.andOr(node, stdin);
      case 'Pipeline':
        return node.commands.length > 1 ? this.pipeline(node.commands, stdin) : this.sequence(node.commands, stdin);
      case 'Command':
        return this.command(node, stdin);
      case 'Redirected':
        return this.redirected(node.redirects, stdin, (input) => this.visit(node.command, input));
      case 'Subshell':
        return this.subshell(() => this.visit(node.body, stdin));
      case 'BraceGroup':
        return this.visit(node.body, stdin);
      case 'CommandExpansion':
      case 'ProcessSubstitution':
      case 'ArithmeticCommandExpansion':
        return this.substitute(node.script);
      case 'Function':
        this.scope.functions.set(node.name.value, node.body);
        return undefined;
      case 'For':
      case 'Select': {
        const values = node.wordlist?.flatMap((word) => expandWord(word, this.words())) ?? [COMPUTED];
        // A long loop is judged once, with its variable unknown, rather than refused for its size.
        this.loopRounds += values.length;
        for (const value of this.loopRounds > 300 ? [COMPUTED] : values) {
          this.scope.set(node.name.value, value);
          this.visit(node.body, undefined);
        }
        return undefined;
      }
      default:
        this.inspect(node);
        return undefined;
    }
  }

  private inspect(node: SyntaxNode): void {
    forEachChild(node, (child) => void this.visit(child, undefined));
  }

  private sequence(nodes: readonly SyntaxNode[], stdin: Stream): Stream {
    const outputs = nodes.map((node) => this.visit(node, stdin));
    return outputs.length === 1 ? outputs[0] : undefined;
  }

  /** Runs one pipeline, as the source that its writes are made by. */
  private stage(node: SyntaxNode, stdin: Stream): Stream {
    const outer = this.statement;
    const bodies: string[] = [];
    const collect = (child: SyntaxNode): void => {
      if (child.type === 'HereDoc') bodies.push(child.body.text);
      else if (child.type !== 'Word') forEachChild(child, collect);
    };
    if (this.text.includes('<<')) collect(node);
    this.statement = [this.text.slice(node.pos, node.end), ...bodies].join('\n');
    const output = this.visit(node, stdin);
    this.statement = outer;
    return output;
  }

  private andOr({ commands, operators }: AndOr, stdin: Stream): Stream {
    commands.forEach((command, index) => {
      this.scope.stopsOnFailure = index < operators.length;
      this.stage(command, stdin);
    });
    return undefined;
  }

  private pipeline(commands: readonly SyntaxNode[], stdin: Stream): Stream {
    const outer = this.upstream;
    const output = commands.reduce<Stream>((input, command) => {
      const start = this.effects.length;
      const result = this.subshell(() => this.visit(command, input));
      const run = this.effects.slice(start).findLast((effect) => effect.kind === 'run');
      if (run) this.upstream = `${run.pipeline.slice(-2000)} | `;
      return result;
    }, stdin);
    this.upstream = outer;
    return output;
  }

  private command(node: Command, stdin: Stream): Stream {
    const assign = (name: string, value: SyntaxNode): [string, string] => {
      if (value.type === 'Word') return [name, expandText(value, this.words())];
      this.inspect(value);
      return [name, COMPUTED];
    };
    const argv = [...(node.name ? [node.name] : []), ...node.args].flatMap((word) =>
      word.type === 'Word' ? expandWord(word, this.words()) : [assign(word.name, word.value).join('=')],
    );
    const scope =
      argv.length > 0 && node.prefix.some(({ type }) => type === 'Assignment') ? this.scope.fork() : this.scope;
    const assignments: string[] = [];
    for (const item of node.prefix) {
      if (item.type !== 'Assignment') continue;
      const [name, value] = assign(item.name, item.value);
      assignments.push(`${name}=${value}`);
      scope.set(name, item.append || item.index ? COMPUTED : value);
    }
    return this.redirected(node.redirects, stdin, (input, shown) =>
      argv.length === 0
        ? { text: '' }
        : this.within(scope, () => this.runCommand(argv, input, scope.cwd, shown, assignments)),
    );
  }

  private redirected(redirects: readonly Redirection[], stdin: Stream, run: Redirected): Stream {
    if (redirects.length === 0) return run(stdin, '');
    return withRedirections(
      redirects,
      stdin,
      new Invocation('', [], undefined, this.scope.cwd, this),
      this.words(),
      run,
    );
  }

  /** Runs what changes the shell itself. Undefined means that the word is a program. */
  private builtin(word: string, call: Invocation): Stream {
    const body = this.scope.functions.get(word);
    if (body) {
      // Taking the definition away for the call ends a function's recursion.
      const { positional } = this.scope;
      this.scope.functions.delete(word);
      this.scope.positional = call.args;
      const output = this.visit(body, call.stdin);
      this.scope.positional = positional;
      this.scope.functions.set(word, body);
      return output ?? {};
    }
    if (word === 'eval' || word === 'trap') {
      const source = word === 'eval' ? call.args.join(' ') : (call.args.find((arg) => !arg.startsWith('-')) ?? '');
      return this.source(source, call.stdin) ?? {};
    }
    return this.scope.builtin(word, call, () => this.effects.some(mayChangeFiles)) ? {} : undefined;
  }

  private substitute(script: ParsedScript | undefined): Stream {
    if (!script) this.emit({ kind: 'unknown', why: 'a substitution that could not be parsed' });
    return script && this.subshell(() => this.visit(script, undefined));
  }

  private words(): WordContext {
    const { scope, disk, sweeps } = this;
    return {
      disk,
      sweeps,
      cwd: scope.cwd,
      positional: scope.positional,
      variable: (name) => scope.get(name),
      substitute: (script) => this.substitute(script)?.text,
      inspect: (node) => (node.type === 'ProcessSubstitution' ? void this.substitute(node.script) : this.inspect(node)),
    };
  }

  private subshell(run: () => Stream): Stream {
    return this.within(this.scope.fork(), run);
  }

  private within(scope: Scope, run: () => Stream): Stream {
    const outer = this.scope;
    this.scope = scope;
    const output = run();
    this.scope = outer;
    return output;
  }

  private nested<T>(run: () => T): T {
    if (++this.depth > SHELL_LIMITS.nesting) throw new TooComplex(`it is nested over ${SHELL_LIMITS.nesting} deep`);
    const result = run();
    this.depth -= 1;
    return result;
  }
}
