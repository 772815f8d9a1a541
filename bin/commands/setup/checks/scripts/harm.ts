import type { Folder } from '../files/folder.js';
import type { Step } from '../files/steps.js';
import { follow } from './follow.js';

/** Why a command is no good as a check, and the step in it that is to blame. */
export interface Harm {
  does: string;
  step: Step;
}

interface HarmRule {
  does: string;
  /** Each is matched against a step's line. */
  when: RegExp[];
  unless?: RegExp;
}

const RULES: HarmRule[] = [
  {
    does: 'watches for changes and never ends',
    when: [
      / --(watch|watchAll|watch-all|auto-watch|continuous|looponfail)(=\S+)?( |$)/,
      /(^| )(tsc|vue-tsc|mocha|vitest|ava|rollup|webpack|babel)( .*)? -w( |$)/,
      /(^| )(vitest (watch|dev)|cargo[ -]watch|dotnet watch|mix test\.watch|cypress open|ng test)( |$)/,
      /(^| )(nodemon|watchexec|chokidar|onchange|entr|ptw|pytest-watch|phpunit-watcher)( |$)/,
      /(^| )playwright test.* --ui( |$)/,
    ],
    unless: / (--watch(All)?[= ]false|--no-watch|--single-run)( |$)|(^| )(install|add) /,
  },
  {
    does: 'rewrites files',
    when: [
      / --(fix(-only|-unsafely|-layout)?|write|apply|apply-unsafe|in-place|auto-?correct(-all)?)(=true)?( |$)/,
      / --(updateSnapshot|update-snapshots?|snapshot-update|test-update-snapshots)( |$)/,
      /(^| )(jest|vitest|playwright|react-scripts|(p?npm|yarn|bun)( run)? test\S*)( .*)? (-u|--update)( |$)/,
      /(^| )(prettier|gofmt|gofumpt|goimports|shfmt)( .*)? -w( |$)/,
      /(^| )vue-cli-service lint( |$)/,
      /(^| )rubocop( .*)? -[aA]( |$)/,
      /(^| )(black|isort|pint|phpcbf|rector|ruff format|php-cs-fixer fix|pre-commit run|dprint fmt)( |$)/,
      /(^| )((cargo|deno|go)( \+\S+)? (fmt|fix)|(mix|dotnet) format|spotless:?[aA]pply|ktlintFormat)( |$)/,
    ],
    unless: / (--check\S*|--diff|--dry-run|--test|--no-fix|--verify-no-changes|--version)( |$)|(^| )(install|add) /,
  },
  {
    does: 'migrates a database',
    when: [
      /(^| )(prisma (migrate (dev|deploy|reset)|db (push|seed))|drizzle-kit (push|migrate))/,
      /(^| )(artisan (migrate(?!:status)|db:(seed|wipe))|manage\.py (migrate|flush)|alembic (up|down)grade)/,
      /(^| )(db:(migrate|reset|drop|setup|prepare|seed|schema:load)|ecto\.(migrate|reset|drop|setup))/,
      /(^| )(migrat(e|ion):(latest|up|run|fresh)|doctrine:(migrations:migrate|schema:update|database:drop))/,
      /(^| )((flyway|sqlx)( .*)? migrate|(goose|dbmate|migrate|node-pg-migrate)( .*)? up|ef database update)( |$)/,
      /(^| )(diesel migration run|flask db upgrade|liquibase update|supabase db (reset|push))/,
    ],
    unless: / (--check|--dry-run|--pretend)( |$)/,
  },
];

/** The first reason not to run this command unattended, in it or in any script that it calls. */
export function harmOf(command: string, folder: Folder): Harm | undefined {
  for (const step of follow(command, folder).steps) {
    const rule = RULES.find(
      ({ when, unless }) => when.some((pattern) => pattern.test(step.line)) && !unless?.test(step.line),
    );
    if (rule) return { does: rule.does, step };
  }
  return undefined;
}
