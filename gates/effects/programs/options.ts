export interface Options {
  operands: string[];
  /** How many of the operands came before `--`; undefined without one. */
  dashes: number | undefined;
  /** `names` is a list of spellings, such as "-r -R --recursive". */
  has(names: string): boolean;
  /** Whether every option that was given is one of these, spelt in full. */
  hasOnly(names: string): boolean;
  value(names: string): string | undefined;
  values(names: string): string[];
}

/**
 * Reads arguments as getopt does. `valued` names the options that take a value. A wrapper's options end at its first
 * operand, where the wrapped command begins.
 */
export function parseOptions(args: readonly string[], valued = '', until: 'end' | 'operand' = 'end'): Options {
  const takesValue = valued.split(/\s+/);
  const given: [name: string, value?: string][] = [];
  const operands: string[] = [];
  let dashes: number | undefined;
  for (let index = 0; index < args.length; index++) {
    const arg = args[index] ?? '';
    if (dashes !== undefined || !/^-./.test(arg) || (until === 'operand' && operands.length > 0)) {
      operands.push(arg);
    } else if (arg === '--') {
      dashes = operands.length;
    } else if (arg.startsWith('--') || takesValue.includes(arg)) {
      const [, name = arg, attached] = /^(--[^=]+)=(.*)$/s.exec(arg) ?? [];
      given.push([name, attached ?? (takesValue.includes(name) ? args[++index] : undefined)]);
    } else {
      for (let at = 1; at < arg.length; at++) {
        const name = `-${arg[at]}`;
        given.push([name, takesValue.includes(name) ? arg.slice(at + 1) || args[++index] : undefined]);
        if (takesValue.includes(name)) break;
      }
    }
  }
  const matching = (names: string): typeof given => {
    const wanted = names.split(/\s+/);
    // A long option may be cut short.
    return given.filter(([name]) => wanted.some((full) => full === name || (name.length > 4 && full.startsWith(name))));
  };
  const values = (names: string): string[] => matching(names).flatMap(([, value]) => value ?? []);
  return {
    operands,
    dashes,
    values,
    has: (names) => matching(names).length > 0,
    hasOnly: (names) => given.every(([name]) => names.split(/\s+/).includes(name)),
    value: (names) => values(names).at(-1),
  };
}
