import type { Act } from '../effect.js';
import { byName } from '../shell/invocation.js';
import { type Phrase, phrases } from './phrases.js';

export type Outcome = Pick<Act, 'kind' | 'what'>;

const destroys = (what: string): Outcome => ({ kind: 'destroy', what });
const publishes = (what: string): Outcome => ({ kind: 'publish', what });

export const DATABASE = destroys('destroy data in a database');
export const RESOURCE = destroys('delete something that a service holds');
export const PUBLISHES = publishes('publish this work');
export const DEPLOYS = publishes('deploy this work');
export const MERGES = publishes('merge this work');

/** For each outcome, the programs and their phrases. Only what the general rule does not find has to be here. */
const OUTCOMES: [Outcome, Record<string, string>][] = [
  [
    DATABASE,
    {
      'dropdb dropuser pg_dropcluster': '',
      'mysqladmin mariadb-admin': '... drop',
      pg_restore: '-c|--clean -d|--dbname',
      'mongorestore mongoimport': '--drop',
      prisma: 'migrate reset, db push --force-reset|--accept-data-loss',
      'drizzle-kit': 'push --force',
      supabase: 'db reset, stop --no-backup',
      'rails rake':
        '... db:drop*|db:reset*|db:purge*|db:truncate_all|db:schema:load*|db:migrate:reset|db:seed:replant, db:migrate (VERSION=0)',
      'manage.py django-admin django': 'flush|reset_db|reset_schema, migrate (*) (zero)',
      artisan: 'migrate:fresh|migrate:refresh|migrate:reset|db:wipe',
      console: 'doctrine:database:drop|doctrine:schema:drop|doctrine:fixtures:load|d:d:d',
      mix: '... ecto.drop|ecto.reset, ecto.rollback --all',
      alembic: 'downgrade (base)',
      flask: 'db downgrade (base)',
      'sequelize sequelize-cli': 'db:drop|db:migrate:undo:all',
      'typeorm mikro-orm': 'schema:drop|schema:fresh|migration:fresh',
      knex: 'migrate:rollback --all',
      ace: 'migration:fresh|migration:refresh|migration:reset|db:wipe|db:truncate',
      'diesel sqlx wp': 'database|db reset|drop|clean',
      'flyway liquibase dbmate goose migrate': '... clean|drop|dropAll|drop-all|reset',
      convex: 'import --replace|--replace-all',
      cargo: 'sqlx database|db reset|drop',
      dotnet: 'ef database drop, ef database update (0)',
      heroku: 'pg:reset|pg:backups:restore',
    },
  ],
  [
    destroys("delete containers' volumes"),
    {
      'docker podman nerdctl': `volume rm|remove|prune, rm -v|--volumes, container rm|remove -v|--volumes,
        compose down|rm -v|--volumes, system prune --volumes, system reset`,
      'docker-compose podman-compose sail': 'down|rm -v|--volumes',
    },
  ],
  [
    destroys('delete what runs in a cluster'),
    {
      'kubectl oc': 'delete',
      helm: 'uninstall|delete|del|un',
      'docker podman': 'stack|service|secret rm|remove|down',
      'kind minikube colima kubeadm': 'delete|reset',
    },
  ],
  [
    destroys('tear down infrastructure'),
    {
      'terraform tofu terragrunt':
        'destroy, run-all|run destroy, ... apply -destroy|--destroy, state rm, workspace delete',
      'pulumi azd railway': 'down',
      'serverless sls sst sam': 'remove|delete',
    },
  ],
  [
    destroys('delete stored files or backups'),
    {
      aws: 's3 sync --delete',
      gcloud: 'storage rsync --delete-unmatched-destination-objects',
      gsutil: 'rsync -d',
      'azcopy s3cmd s5cmd b2': 'sync --delete|--delete-removed|--delete-destination',
      mc: 'mirror --remove',
      rclone: 'sync|deletefile|cleanup',
      'restic borg': 'forget|prune|compact',
      tmutil: 'delete|deletelocalsnapshots',
      'zfs zpool': 'destroy|rollback',
      'lvremove vgremove': '',
    },
  ],
  [
    RESOURCE,
    {
      'npm pnpm yarn': 'unpublish',
      'cargo gem': 'yank',
      'fly flyctl': 'secrets unset',
      heroku: 'config:unset',
      netlify: 'env:unset',
      aws: 'kms schedule-key-deletion',
      'kafka-topics kafka-consumer-groups': '--delete',
      'kafka-delete-records': '',
      vault: 'secrets disable',
      security: 'delete-keychain|delete-generic-password|delete-internet-password|delete-identity',
      rabbitmqctl: 'reset|force_reset',
    },
  ],
  [
    destroys('delete keys or settings that this machine holds'),
    {
      gpg: '--delete-secret-keys|--delete-secret-key|--delete-secret-and-public-key',
      'pass gopass': 'rm',
      crontab: '-r',
    },
  ],
  [
    PUBLISHES,
    {
      'npm pnpm bun cargo poetry uv hatch flit pdm deno': 'publish',
      yarn: 'publish, npm publish, workspace * publish',
      twine: 'upload',
      'gem helm nuget': 'push',
      dotnet: 'nuget push',
      mix: 'hex.publish',
      pod: 'trunk push',
      rake: 'release',
      'mvn mvnw': '... deploy|release:perform',
      'gradle gradlew': '... publish|*:publish|publishPlugins|publishToSonatype|publishToMavenCentral',
      'docker podman nerdctl': 'push, image|compose|manifest push, build|buildx --push',
      'gh glab': 'release create|upload, gist create',
      'semantic-release release-it np': '',
      goreleaser: 'release',
      eas: 'submit|update',
    },
  ],
  [
    DEPLOYS,
    {
      vercel: 'promote|rollback|redeploy, --prod',
      'kubectl oc': 'apply|replace, set image, rollout undo',
      helm: 'install|upgrade|rollback',
      'terraform tofu terragrunt helmfile': 'apply, run-all|run apply',
      'pulumi railway azd': 'up',
      'docker podman': 'stack deploy',
      aws: 'lambda update-function-code, ecs update-service, cloudformation create-stack|update-stack',
      az: 'webapp|containerapp up',
      supabase: 'db push',
      wrangler: 'rollback',
      gh: 'workflow run (*deploy*|*release*|*publish*)',
      mkdocs: 'gh-deploy',
      'gh-pages': '-d|--dist',
      git: 'push (heroku*|dokku*)',
    },
  ],
  [MERGES, { 'gh glab': 'pr|mr merge|accept', git: 'push (*) (*:main|*:master)' }],
];

/** Uses that fit a phrase above, and touch only what is made again or stays on this machine. */
const HARMLESS: Record<string, string> = {
  'kubectl oc': 'delete po|pod|pods|pod/*|pods/*|job|jobs|job/*|rs|replicaset|replicasets',
  vercel: 'build|pull|dev|ls|list|logs|inspect',
  goreleaser: '--snapshot',
  gh: 'pr merge --disable-auto, release create --draft, api (*/caches*)',
  'goose dbmate migrate': '... create|new',
  'manage.py django-admin django': 'migrate --fake',
  console: '--append',
  git: 'push -n, push * main:main|master:master',
  'make just task rclone restic borg rsync cargo': '-n',
  gsutil: 'rsync -n',
};

export interface Entry {
  outcome: Outcome;
  /** Without any, every use of the program counts. */
  phrases: Phrase[];
}

const TABLE = new Map<string, Entry[]>();
for (const [outcome, programs] of OUTCOMES) {
  for (const [name, text] of byName(programs))
    TABLE.set(name, [...(TABLE.get(name) ?? []), { outcome, phrases: text ? phrases(text) : [] }]);
}
const HARMLESS_USES = new Map([...byName(HARMLESS)].map(([name, text]) => [name, phrases(text)]));

export const entriesFor = (name: string): Entry[] => TABLE.get(name) ?? [];

/** In `kubectl delete pod/a pvc/b`, the pod does not speak for the volume. */
const OTHER_CLUSTER_OBJECT = /^(pvc?|persistentvolume\w*|secrets?|ns|namespaces?|sts|statefulsets?)\//;

export const isHarmlessUse = (name: string, args: readonly string[]): boolean =>
  (HARMLESS_USES.get(name)?.some((fits) => fits(args)) ?? false) && !args.some((arg) => OTHER_CLUSTER_OBJECT.test(arg));
