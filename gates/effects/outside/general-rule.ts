import type { Act } from '../effect.js';
import { isInstalled, isInTable } from '../programs/table.js';
import { wordsOf } from './phrases.js';
import { DEPLOYS, PUBLISHES, RESOURCE } from './table.js';

const names = (text: string): ReadonlySet<string> => new Set(text.split(/\s+/));

/** Clients of a service, where even `rm`, or a verb without a noun, acts on something out there. */
const SERVICES = names(`aws gcloud gsutil bq az azcopy doctl hcloud linode-cli heroku fly flyctl vercel netlify wrangler
  firebase supabase railway pulumi gh glab hub tmutil vault op doppler rclone s3cmd s5cmd mc b2 restic borg velero etcdctl nats
  rabbitmqadmin rabbitmqctl`);

/** Programs whose verbs act on this machine, or whose arguments are names, tests or other commands. */
const LOCAL = names(`pip pipx apt apt-get dnf yum apk pacman snap brew nvm fnm rustup cargo go gem dotnet mix mvn gradle
  rails rake ng nx deno pytest jest vitest mocha playwright cypress rspec phpunit tox make just task ip iptables nft ufw
  route defaults security xcrun adb tmux pm2 systemctl launchctl jj hg svn code claude ollama docker podman nerdctl
  docker-compose kubectl oc helm terraform tofu terragrunt prisma drizzle-kit ssh scp tar zip open tldr useradd usermod adduser
  playwright-cli psql mysql mariadb mongosh redis-cli valkey-cli`);

const CHECKS_FILES = /lint|fmt|check|^(black|ruff|mypy|flake8|isort|prettier|biome|tfsec|trivy|kubeconform)$/;

const DELETES = /^(?:batch-|admin-)?(delete|destroy|purge|terminate|drop|wipe|truncate)(?=$|[-_A-Z])/;
const REMOVES = /^(rm|rb|del|remove|deregister)(?=$|[-_])/;
/** What follows one of these is a name or a text, and no verb. */
const OTHER_VERB =
  /^(list|ls|get|validate|check|lint|build|describe|show|view|status|logs?|search|help|create|new|add|edit|set|put|cp|copy|sync|comment|checkout|clone|install|generate|make|test|exec|invoke|serve|download|tail)($|[-_])/;

const HOLDS_DATA =
  /^(db|database|table|collection|index|indices|bucket|volume|disk|snapshot|backup|secret|cluster|instance|server|stack|project|repo|app|site|topic|queue|stream)(e?s)?$/;
/** These are made again, or are only the tool's own settings. */
const HOLDS_NOTHING =
  /^(cache|config|configuration|context|profile|alias|plugin|extension|component|completion|label|container|pod|session|lock)(e?s)?$/;

/** A service's configs and containers do hold something. */
const SERVICE_HOLDS_NOTHING = /^(cache|alias|plugin|extension|component|configuration|label)(e?s)?$/;

const MAX_WORDS = 6;

/** For the many programs of the form `tool noun delete`, `tool noun:destroy`, `tool delete-noun` and `tool deploy`. */
export function byGeneralRule(word: string, name: string, args: readonly string[]): Omit<Act, 'runs'> | undefined {
  const isService = SERVICES.has(name);
  if (!isService && (LOCAL.has(name.replace(/[\d.]+$/, '')) || isInTable(word) || !isInstalled(word))) return undefined;

  const words = wordsOf(args)
    .filter(({ text, mayBeValue }, index) => !mayBeValue || (isService && index === 0 && isDeleteVerb(text)))
    .slice(0, MAX_WORDS)
    .flatMap(({ text }) => (/^[a-z][\w:-]*$/.test(text) ? text.split(':') : ['']));

  for (const [index, verb] of words.entries()) {
    if (OTHER_VERB.test(verb) || (verb === 'run' && !isService)) return undefined;
    const [before = '', after = ''] = [words[index - 1], words[index + 1]];
    if (deletes(verb, before, after, isService))
      return (isService ? SERVICE_HOLDS_NOTHING : HOLDS_NOTHING).test(before) ? undefined : { ...RESOURCE, verb };
    if (!/^(re)?deploy$|^publish$/.test(verb)) continue;

    // As in `aws deploy list-applications`, `prisma migrate deploy` and `yamllint deploy`.
    const isNoun = words.slice(index).some((later) => OTHER_VERB.test(later));
    const isLocal = before === 'migrate' || CHECKS_FILES.test(name);
    return isNoun || isLocal ? undefined : { ...(verb === 'publish' ? PUBLISHES : DEPLOYS), verb };
  }
  return undefined;
}

const isDeleteVerb = (word: string): boolean => /^(rm|rb|delete|purge|destroy)$/.test(word);

function deletes(verb: string, before: string, after: string, isService: boolean): boolean {
  const namesData = HOLDS_DATA.test(before) || HOLDS_DATA.test(after);
  if (REMOVES.test(verb)) return isService || namesData;
  if (/^(clear|empty|flush|reset)$/.test(verb)) return HOLDS_DATA.test(before);
  const [stem] = DELETES.exec(verb) ?? [];
  // `todo delete 3` has no noun, and is more likely a program that is being tried out.
  return stem !== undefined && (isService || namesData || before !== '' || stem !== verb || verb === 'destroy');
}
