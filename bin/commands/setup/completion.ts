import { COMMANDS, type Command, type CommandInput, type CommandResult } from '../../usage/command-table.js';
import { OWN_FLAGS } from '../../usage/help.js';

const commands = Object.entries<Command>(COMMANDS);
const flagsOf = ({ flags = {} }: Command): string[] => [...Object.keys(flags), 'json', 'help'];
const dashed = (flags: string[]): string => flags.map((flag) => `--${flag}`).join(' ');

const bash = (): string => `_wogi() {
  local word=\${COMP_WORDS[COMP_CWORD]} first='' flags=''
  if [ "$COMP_CWORD" -eq 1 ]; then first='${Object.keys(COMMANDS).join(' ')}'; fi
  case \${COMP_WORDS[1]} in
${commands
  .map(
    ([name, command]) =>
      `    ${name}) flags='${dashed(flagsOf(command))}'${command.verbs ? `; if [ "$COMP_CWORD" -eq 2 ]; then first='${command.verbs}'; fi` : ''} ;;`,
  )
  .join('\n')}
    *) flags='${dashed(Object.keys(OWN_FLAGS))}' ;;
  esac
  case $word in -*) first=$flags ;; esac
  COMPREPLY=($(compgen -W "$first" -- "$word"))
}
complete -o default -F _wogi wogi`;

const quoted = (text: string): string => `'${text.replace(/['\\]/g, '\\$&')}'`;

const fish = (): string =>
  [
    ...Object.entries(OWN_FLAGS).map(([flag, [, does]]) => `-n __fish_use_subcommand -l ${flag} -d ${quoted(does)}`),
    ...commands.flatMap(([name, command]) => [
      `-f -n __fish_use_subcommand -a ${name} -d ${quoted(command.does)}`,
      ...flagsOf(command).map((flag) => `-n '__fish_seen_subcommand_from ${name}' -l ${flag}`),
      ...(command.verbs
        ? [`-f -n '__fish_seen_subcommand_from ${name}; and __fish_is_nth_token 2' -a '${command.verbs}'`]
        : []),
    ]),
  ]
    .map((line) => `complete -c wogi ${line}`)
    .join('\n');

const zsh = (): string =>
  `(( $+functions[compdef] )) || { autoload -Uz compinit && compinit }\nautoload -Uz bashcompinit && bashcompinit\n${bash()}`;

export async function run({ operands: [shell] }: CommandInput): Promise<CommandResult> {
  const script = shell === 'fish' ? fish() : shell === 'zsh' ? zsh() : bash();
  return { data: { shell, script }, text: script };
}
