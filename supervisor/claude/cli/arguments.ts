const words = (text: string): Set<string> => new Set(text.trim().split(/\s+/));

/** Claude's command line, with what its help leaves out. Contract tests compare these with the real one. */
export const CLAUDE_SYNTAX = {
  subcommands: words(`accept-program agents apply-project-settings attach auth auto-mode bridge daemon doctor edit-hook
    gateway import import-conversations install kill logs mcp plugin plugins project purge rc remote remote-control
    respawn rm sandbox self-hosted-agent-proxy self-hosted-runner setup-token stop sync ultrareview update upgrade`),
  /** After a flag, claude takes these subcommands for the prompt. */
  onlyAsFirstWord: words(
    'attach bridge daemon kill logs remote respawn rm self-hosted-agent-proxy self-hosted-runner stop sync',
  ),
  takesNothing:
    words(`--allow-account-switch --allow-dangerously-skip-permissions --ax-screen-reader --background --bare
    --bg --brief -c --chrome --continue --dangerously-skip-permissions --desktop --disable-slash-commands
    --exclude-dynamic-system-prompt-sections --fork-session --forward-subagent-text -h --help --ide
    --include-hook-events --include-partial-messages --no-chrome --no-session-persistence -p --print
    --replay-user-messages --restricted --safe-mode --strict-mcp-config --tmux -v --verbose --version`),
  takesValue: words(`--advisor --agent --agents --append-subagent-system-prompt --append-subagent-system-prompt-file
    --append-system-prompt --append-system-prompt-file --autocompact --debug-file --effort --environment
    --fallback-model --fast-mode --input-format --json-schema --managed-settings --max-budget-usd --max-thinking-tokens
    --max-turns --model -n --name --output-format --permission-mode --permission-prompts --permission-prompt-tool
    --plan-mode-instructions --plugin-dir --plugin-url --pool --prefill --remote-control-session-name-prefix
    --resume-session-at --rewind-files --session-id --setting-sources --settings --system-prompt --system-prompt-file
    --system-prompt-snapshot --task-budget --teammate-mode --thinking --thinking-display`),
  takesValues: words(`--add-dir --allowedTools --allowed-tools --betas --disallowedTools --disallowed-tools --file
    --mcp-config --tools --channels --dangerously-load-development-channels`),
  mayTakeValue: words(
    '--cloud -d --debug --from-pr --prompt-suggestions --rc --remote --remote-control -r --resume --teleport -w --worktree',
  ),
  /** These start a session that outlives wogi or runs elsewhere. */
  leavesWogi: words('--bg --background --cloud --remote --environment --pool --desktop --tmux'),
  turnsHooksOff: words('--bare --safe-mode'),
};

export const FLAG_KINDS = ['takesNothing', 'takesValue', 'takesValues', 'mayTakeValue'] as const;
export type FlagKind = (typeof FLAG_KINDS)[number];

/** `more` has the flags that are not in the lists above. */
export const kindOf = (flag: string, more?: ReadonlyMap<string, FlagKind>): FlagKind | undefined =>
  more?.get(flag) ?? FLAG_KINDS.find((kind) => CLAUDE_SYNTAX[kind].has(flag));

export interface Argument {
  /** Undefined for the prompt or a subcommand. */
  flag?: string;
  values: string[];
  /** As it was typed. */
  words: string[];
}

/** Groups each flag with its values, so that a value is never taken for a flag. */
export function parseClaudeArguments(args: readonly string[], more?: ReadonlyMap<string, FlagKind>): Argument[] {
  const parsed: Argument[] = [];
  for (let index = 0; index < args.length; ) {
    const start = index;
    const word = args[index++] ?? '';
    if (word === '--') return [...parsed, { flag: word, values: args.slice(index), words: args.slice(start) }];
    const [, flag = word, attached] = /^(--[^=]+)=(.*)$/s.exec(word) ?? [];
    const isValueNext = (): boolean => index < args.length && !args[index]?.startsWith('-');
    const kind = attached === undefined ? kindOf(flag, more) : 'takesNothing';
    if (kind === 'takesValue' || kind === 'takesValues' || (kind === 'mayTakeValue' && isValueNext())) index++;
    while (kind === 'takesValues' && isValueNext()) index++;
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
