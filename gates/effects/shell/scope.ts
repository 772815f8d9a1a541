import type { SyntaxNode } from 'unbash';
import type { Environment } from '../../../state/project/project.js';
import type { Invocation } from './invocation.js';
import { COMPUTED } from './words.js';

const MAX_VALUE = 100_000;

/** The state of one shell: its folder, variables and functions. An undefined value is one that is not known. */
export class Scope {
  /** Whether what follows the current command runs only if it succeeds, or handles its failure. */
  stopsOnFailure = false;
  positional: readonly string[] | undefined;
  private readonly folders: (string | undefined)[] = [];

  constructor(
    public cwd: string | undefined,
    private readonly env: Environment,
    private readonly variables = new Map<string, string>(),
    readonly functions = new Map<string, SyntaxNode>(),
  ) {}

  fork(cwd = this.cwd, positional = this.positional): Scope {
    return Object.assign(new Scope(cwd, this.env, new Map(this.variables), new Map(this.functions)), { positional });
  }

  get(name: string): string | undefined {
    if (name === 'PWD') return this.cwd;
    if (/^[1-9]$/.test(name)) return this.positional?.[Number(name) - 1];
    return (
      this.variables.get(name) ?? (name !== 'OLDPWD' && Object.hasOwn(this.env, name) ? this.env[name] : undefined)
    );
  }

  set(name: string, value: string): void {
    this.variables.set(name, value.length > MAX_VALUE ? COMPUTED : value);
  }

  /** Applies a builtin that changes this state, and says whether the command was one. */
  builtin(name: string, call: Invocation, treeHasChanged: () => boolean): boolean {
    const operands = call.args.filter((arg) => !/^-./.test(arg));
    if (name === 'cd' || name === 'pushd') {
      const [word = this.get('HOME')] = operands;
      const target = word === '-' ? this.get('OLDPWD') : word;
      const folder = target === undefined ? undefined : call.locate(target);
      // After `cd missing; rm -rf *` the shell is still where it was.
      const fails = folder !== undefined && !this.stopsOnFailure && !call.shell.disk.kind(folder) && !treeHasChanged();
      if (name === 'pushd') this.folders.push(this.cwd);
      this.set('OLDPWD', this.cwd ?? COMPUTED);
      if (!fails) this.cwd = folder;
    } else if (name === 'popd') {
      this.cwd = this.folders.pop();
    } else if (['export', 'local', 'declare', 'readonly', 'typeset'].includes(name)) {
      for (const [, variable, value] of operands.map((operand) => /^(\w+)=(.*)$/s.exec(operand) ?? [])) {
        if (variable) this.set(variable, value ?? '');
      }
    } else if (['read', 'mapfile', 'readarray', 'unset', 'getopts'].includes(name)) {
      for (const variable of operands) this.set(variable, name === 'unset' ? '' : COMPUTED);
    } else if (name === 'shift' || name === 'set') {
      if (name === 'shift' || call.args.includes('--')) this.positional = undefined;
      this.stopsOnFailure ||= call.args.some((arg) => /^-\w*e/.test(arg));
    } else {
      return false;
    }
    return true;
  }
}
