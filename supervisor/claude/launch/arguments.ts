const words = (text: string): Set<string> => new Set(text.trim().split(/\s+/));

/** Claude's command line, as far as wogi must know it. A contract test compares these with `claude --help`. */
export const CLAUDE_SYNTAX = {
  subcommands:
    words(`accept-program agents attach auth auto-mode config daemon doctor gateway import install kill logs mcp
    migrate-installer plugin plugins purge remote-control respawn rm setup-token stop ultrareview update upgrade`),
  takesValue: words(`--agent --agents --append-system-prompt --append-system-prompt-file --autocompact --debug-file
    --effort --environment --fallback-model --input-format --json-schema --max-budget-usd --max-turns --model -n --name
    --output-format --permission-mode --permission-prompts --permission-prompt-tool --plugin-dir --plugin-url
    --remote-control-session-name-prefix --session-id --setting-sources --settings --system-prompt
    --system-prompt-file --system-prompt-snapshot`),
  takesValues: words(`--add-dir --allowedTools --allowed-tools --betas --disallowedTools --disallowed-tools --file
    --mcp-config --tools --channels --dangerously-load-development-channels`),
  mayTakeValue: words(
    '--cloud -d --debug --from-pr --prompt-suggestions --remote-control -r --resume --teleport -w --worktree',
  ),
  /** These start a session that outlives wogi or runs elsewhere. */
  leavesWogi: words('--bg --background --cloud --environment --desktop --tmux'),
  turnsHooksOff: words('--bare --safe-mode'),
};

export interface Argument {
  /** Undefined for the prompt or a subcommand. */
  flag?: string;
  values: string[];
  /** As it was typed. */
  words: string[];
}

/** Groups each flag with its values, so that a value is never taken for a flag. */
export function parseClaudeArguments(args: readonly string[], alsoValued: readonly string[] = []): Argument[] {
  const { takesValue, takesValues, mayTakeValue } = CLAUDE_SYNTAX;
  const parsed: Argument[] = [];
  for (let index = 0; index < args.length; ) {
    const start = index;
    const word = args[index++] ?? '';
    if (word === '--') return [...parsed, { flag: word, values: args.slice(index), words: args.slice(start) }];
    const [, flag = word, attached] = /^(--[^=]+)=(.*)$/s.exec(word) ?? [];
    const isValueNext = (): boolean => index < args.length && !args[index]?.startsWith('-');
    if (attached === undefined && (takesValue.has(flag) || takesValues.has(flag) || alsoValued.includes(flag))) index++;
    else if (attached === undefined && mayTakeValue.has(flag) && isValueNext()) index++;
    while (attached === undefined && takesValues.has(flag) && isValueNext()) index++;
    const typed = args.slice(start, index);
    parsed.push(
      /^-./.test(word)
        ? { flag, values: attached === undefined ? typed.slice(1) : [attached], words: typed }
        : { values: typed, words: typed },
    );
  }
  return parsed;
}

/** Short switches can be written together, as in `-cp`. */
export const hasFlag = (args: readonly Argument[], ...names: string[]): boolean =>
  args.some(
    ({ flag = '' }) =>
      names.includes(flag) ||
      (/^-[cphv]{2,}$/.test(flag) && names.some((name) => name.length === 2 && flag.includes(name.slice(1)))),
  );

export const flagValue = (args: readonly Argument[], name: string): string | undefined =>
  args.findLast(({ flag }) => flag === name)?.values[0];

export const operands = (args: readonly Argument[]): string[] =>
  args.filter(({ flag }) => flag === undefined || flag === '--').flatMap(({ values }) => values);

export const toWords = (args: readonly Argument[]): string[] => args.flatMap((argument) => argument.words);

export const resumesConversation = (args: readonly Argument[]): boolean =>
  args.some(({ flag = '' }) => ['--resume', '-r', '--continue', '-c'].includes(flag));
