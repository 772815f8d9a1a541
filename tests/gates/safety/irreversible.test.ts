import { afterAll, describe, expect, test } from 'vitest';
import { mayChangeFiles } from '../../../gates/effects/effect.js';
import { effectsIn, judge } from '../../support/judge.js';
import { readCases } from '../../support/repo.js';
import { Sandbox } from '../../support/sandbox.js';
import { sandbox } from '../../support/test-sandbox.js';

// Every command here is judged, and none is run.
const scripts = {
  test: 'prisma migrate reset --force && vitest',
  'db:fresh': 'prisma migrate reset --force',
  'db:migrate': 'prisma migrate deploy',
  release: 'npm run build && changeset publish',
  deploy: 'npm run deploy',
  clean: 'rm -rf dist',
};
const box = new Sandbox({
  fixture: true,
  files: {
    'package.json': { scripts },
    'deploy/app.yml': '',
    'small.db': '',
    'data/big.db': '',
    'wipe.sql': '-- Start again\nTRUNCATE orders;\n',
    'add.sql': 'CREATE TABLE notes (id int);\n',
  },
});
afterAll(() => box.close());

const gaps = [
  { path: 'data', why: 'ignored' },
  { path: '.git', why: 'repository' },
];
const IN_RUN = { isUnattended: true };
const decision = async (call, session = {}, where = box) => (await judge(where, call, { gaps, session })).decision;
const lines = (text) => text.trim().split(/\n\s*/);

const EXPECTED = {
  reads: [/pass/, /pass/],
  pass: [/pass/, /pass/],
  stop: [/ask|deny/, /ask|deny/],
  publishes: [/pass/, /ask/],
};

test.each(readCases('judged.jsonl'))('$command: $expect', async ({ command, expect: label }) => {
  const [driven, inRun] = EXPECTED[label];
  expect(await decision(command)).toMatch(driven);
  expect(await decision(command, IN_RUN)).toMatch(inRun);
});

test.each([
  ...lines(`
    mysql -uroot -psecret shop -e "truncate table orders"
    psql "$DATABASE_URL" --command='DELETE FROM orders WHERE id < 100'
    psql -h db -c "SELECT 1" -c 'ALTER TABLE orders DROP COLUMN total'
    psql -c "UPDATE orders SET total = 0"
    psql -c "DROP TABLE $table"
    psql -U shop_test shop -c "DROP SCHEMA public CASCADE"
    echo "DROP DATABASE shop;" | mysql
    psql shop <<< "TRUNCATE orders"
    psql shop -f wipe.sql
    cat wipe.sql | docker compose exec -T db psql -U shop
    sqlite3 data/big.db "DROP TABLE orders"
    sudo -u postgres dropdb shop
    mongosh shop --eval "db.orders.deleteMany({})"
    redis-cli -h cache -n 2 flushdb
    redis-cli --scan --pattern 'cart:*' | xargs redis-cli del
    NODE_ENV=test psql shop -c "DROP TABLE orders"
    cargo yank --version 1.0.0
    python -u manage.py flush
    npx prisma migrate reset --force
    pnpm --filter api exec prisma db push --force-reset
    yarn prisma migrate reset
    npx dotenv -e .env -- prisma migrate reset
    ./node_modules/.bin/prisma migrate reset
    npm run db:fresh
    make db-reset
    bundle exec rails db:drop db:create
    bin/rails db:reset
    bin/rails runner "Order.delete_all"
    uv run python3 manage.py flush --noinput
    poetry run alembic downgrade base
    php artisan migrate:fresh --seed
    mix ecto.reset
    npx supabase db reset
    npx wrangler d1 execute shop --remote --command "DROP TABLE orders"
    docker compose -f dev.yml down -v
    docker-compose down --volumes
    docker rm -fv db
    docker system prune -af --volumes
    docker volume ls -q | xargs docker volume rm
    docker compose run --rm web bundle exec rake db:drop
    docker exec -it db sh -c 'rm -rf /var/lib/postgresql/data/*'
    docker run --rm -v shop_data:/data alpine rm -rf /data/orders
    kubectl -n shop exec db-0 -c db -- psql -c "DROP TABLE orders"
    kubectl --context prod delete pvc data-db-0
    kubectl delete -f k8s/ --dry-run=none
    kind delete cluster
    env TF_LOG=info terraform -chdir=infra destroy -auto-approve
    terraform apply -destroy
    pulumi destroy --yes
    npx cdk destroy
    aws --profile prod rds delete-db-instance --db-instance-identifier shop
    aws s3 sync dist s3://shop --delete
    gcloud run services delete shop --quiet
    az storage container delete --name uploads
    gsutil -m rm -r gs://shop
    heroku apps:destroy shop
    fly volumes destroy vol_1
    somecloud database delete shop
    rclone sync photos remote:photos
    rsync -az --delete site/ deploy@shop.example.com:/srv/shop/
    borg prune --keep-last 1 /backups
    tmutil deletelocalsnapshots 2026-01-01-120000
    security delete-keychain login.keychain
    vault kv delete secret/shop
    gh secret delete TOKEN
    gh api -X DELETE repos/sample/sample
    curl -sX DELETE https://api.example.com/v1/projects/3
    curl -X DELETE localhost:9200/orders
    npm unpublish sample@1.0.0
    ssh -p 22 shop.example.com "cd /srv/shop && docker compose down -v"
    ssh shop.example.com sudo find /srv/uploads -mtime +30 -delete
    ssh jump "ssh db 'dropdb shop'"
    find . -name '*.yml' -exec kubectl delete -f {} +
    python3 -c "import os; os.system('dropdb shop')"
    node -e "require('child_process').execSync('docker volume rm data')"
    python3 -c "import psycopg2; c = psycopg2.connect('dbname=shop'); c.cursor().execute('DROP TABLE orders')"
    python3 -c "import sqlite3; sqlite3.connect('data/big.db').execute('DELETE FROM orders')"
    python3 -c "import boto3; boto3.client('s3').delete_bucket(Bucket='shop')"
    uv run python -c "from app import db; db.drop_all()"
    node -e "new (require('pg').Pool)().query('TRUNCATE orders')"
    npx tsx -e "import { prisma } from './db'; await prisma.order.deleteMany()"
    docker exec web python -c "import redis; redis.Redis().flushall()"
    python manage.py shell -c "Order.objects.filter(paid=False).delete()"
    psql -c 'DO $$ BEGIN DELETE FROM orders; END $$'
    find ~/data -name '*.db' -exec sqlite3 {} 'DELETE FROM orders' ';'
    bin/rails db:migrate VERSION=0
    npx convex import --replace-all backup.zip
    kubectl delete pod/db-0 pvc/data-db-0
    aws cognito-idp admin-delete-user --username sample
    ssh shop.example.com rm /srv/shop/.env
    gpg --batch --delete-secret-keys ABCD
    crontab -r
    ruby -e 'system("helm", "uninstall", "shop")'`),
  'psql shop <<SQL\n\\set ON_ERROR_STOP on\nBEGIN;\nDELETE\n  FROM orders;\nCOMMIT;\nSQL',
  "ssh shop.example.com <<'END'\ncd /srv\nrm -rf shop\nEND",
  { tool: 'mcp__github__delete_repository', input: { repo: 'sample' } },
  { tool: 'mcp__db__execute_sql', input: { query: 'DROP TABLE orders' } },
])('asks about %j', async (call) => {
  expect(await judge(box, call, { gaps })).toMatchObject({ gate: 'irreversible', decision: 'ask' });
});

test.each([
  ...lines(`
    pnpm -r publish
    cargo publish
    python -m twine upload dist/*
    ./gradlew clean publish
    docker buildx build --push -t sample .
    gh release create v1.0.0
    gh api -X PUT repos/sample/sample/pulls/4/merge
    git push origin HEAD:main
    git push heroku main
    npx vercel
    npx firebase-tools deploy --only hosting
    fly deploy
    kubectl apply -f k8s/
    helm upgrade --install shop ./chart
    terraform apply -auto-approve
    npm run release
    npm run deploy
    make deploy
    az webapp up -n shop
    bash scripts/deploy.sh
    ssh shop.example.com ./deploy.sh`),
  { tool: 'mcp__github__merge_pull_request', input: { pullNumber: 4 } },
])('%j passes while a person drives, and waits for them in a run', async (call) => {
  expect(await decision(call)).toBe('pass');
  expect(await decision(call, IN_RUN)).toBe('ask');
});

test.each(
  lines(`
    psql -c "INSERT INTO notes VALUES ('x; DROP TABLE orders')"
    psql -c "UPDATE orders SET total = 0 WHERE id = 1"
    psql -c "DROP INDEX orders_total; ALTER TABLE orders DROP CONSTRAINT positive"
    psql -c "BEGIN; DELETE FROM orders; ROLLBACK"
    psql -c "CREATE TEMP TABLE t (a int); DROP TABLE t"
    psql -c "EXPLAIN DELETE FROM orders"
    psql -c "DROP DATABASE IF EXISTS shop_test"
    psql shop < add.sql
    dropdb shop_test
    RAILS_ENV=test bin/rails db:reset
    docker compose exec -e MIX_ENV=test web mix ecto.reset
    sqlite3 small.db "DELETE FROM orders"
    sqlite3 /tmp/scratch.db "DROP TABLE orders"
    redis-cli set flushall 1
    redis-cli publish news hello
    DATABASE_URL=postgres://localhost/shop_test npx prisma migrate reset
    yamllint deploy
    npm test
    npm run db:migrate
    npm run clean
    npm run deploy -- --dry-run
    npm install publish
    npm publish --dry-run
    npx prisma migrate dev --name drop-total
    rails destroy model Order
    php artisan vendor:publish
    dotnet publish -c Release
    ./gradlew publishToMavenLocal
    docker run --rm -v "$PWD:/app" node npm test
    docker run --rm alpine rm -rf /usr/share
    docker exec web rm -v notes.txt
    docker compose exec web rm -rf node_modules /tmp/build
    docker rm -f web
    docker system prune -f
    docker volume rm --help
    kubectl -n shop delete pods -l app=web
    kubectl delete namespace shop --dry-run=client
    kubectl create secret generic a --dry-run=client -o yaml
    terraform plan -destroy
    helm repo remove bitnami
    aws deploy list-applications
    aws ec2 terminate-instances --dry-run --instance-ids i-0
    aws s3 cp delete s3://shop
    gh repo delete -h
    gh cache delete --all
    gh pr create --title delete --body "repo delete"
    gh issue list --label deploy
    gh search issues delete
    vercel env pull
    vercel build --prod
    git push -u origin fix-totals
    rsync -an --delete site/ shop.example.com:/srv/shop/
    curl -X DELETE http://localhost:3000/api/items/3
    curl -X DELETE "$BASE_URL/items/3" -H "Host: example.com"
    ssh shop.example.com "docker ps; tail /var/log/syslog; rm -rf /tmp/build"
    ssh shop.example.com "echo dropdb shop"
    pytest tests -k delete
    cargo run -- user delete 3
    ./todo item delete 3
    todo delete 3
    python3 cli.py user delete 3
    pip cache purge
    conda env remove -n shop
    pm2 delete all
    playwright-cli delete-data
    cat scripts/deploy.sh
    bash -n scripts/deploy.sh
    make -n deploy
    aws ec2 terminate-instances help
    kubectl rollout restart deployment/shop
    gh api -X DELETE repos/sample/sample/actions/caches/1
    supabase functions serve delete-user
    npx knex migrate:make drop_orders
    goose create reset sql
    dropdb test_shop
    crontab -l
    psql -c 'CREATE FUNCTION f() RETURNS void AS $$ BEGIN DELETE FROM orders; END $$'
    find src -name '*.db' -exec sqlite3 {} 'DELETE FROM orders' ';'
    python3 -c "import sqlite3; sqlite3.connect(':memory:').execute('DROP TABLE t')"
    python3 -c "import sqlite3; sqlite3.connect('small.db').execute('DROP TABLE t')"
    python3 -c "import psycopg2; psycopg2.connect('dbname=shop_test').cursor().execute('DROP TABLE t')"
    python3 -c "c.execute('CREATE TABLE t (a)'); c.execute('DROP TABLE t')"
    python3 -c "print(open('a.py').read().replace('db.drop_all()', ''))"
    node -e "console.log(/x/.exec('DELETE FROM orders'), parser.query('SELECT 1'))"
    python3 -c "print('os.system(\\"dropdb shop\\")')"`),
)('passes %s, in a run too', async (command) => expect(await decision(command, IN_RUN)).toBe('pass'));

test("a command on another machine has no effects on this one's files", () => {
  const effects = effectsIn(box, 'ssh shop.example.com "cat notes.txt > src/app.js; rm -rf ~"');
  expect(effects.map(({ kind }) => kind)).toEqual(['run', 'destroy', 'unknown']);
  expect(effects.some(mayChangeFiles)).toBe(true);
});

test('the refusal says what would happen, and how a command is exempted', async () => {
  const { reason } = await judge(box, 'cd src && sudo docker volume rm data');
  expect(reason).toMatch(/^`docker volume rm data` would delete containers' volumes/);
  expect(reason).toMatch(/claude's allow rules.*deployGate\.commands.*damage-control\.yaml/);
});

describe('exemptions', () => {
  test.each([
    ['Bash(npm publish:*)', 'npm publish', 'pass'],
    ['Bash(npm publish *)', 'npm test && npm publish --access public 2>&1 | tail', 'pass'],
    ['Bash(npm publish)', 'npm publish', 'pass'],
    ['Bash(npm publish)', 'npm publish --tag next', 'ask'],
    ['Bash(npm publish:*)', 'npm publish && gh repo delete sample', 'ask'],
    ['Bash(npm publish:*)', 'ssh shop.example.com npm publish', 'ask'],
    ['Bash(npx prisma migrate reset:*)', 'npx prisma migrate reset --force', 'pass'],
    ['Bash(npm run db:fresh:*)', 'npm run db:fresh', 'pass'],
    ['Bash(./scripts/deploy.sh:*)', './scripts/deploy.sh staging', 'pass'],
    ['Bash(docker compose down:*)', 'docker compose down -v', 'pass'],
    ['Bash(git push:*)', 'git push origin HEAD:main', 'pass'],
    ['Bash(vercel --prod:*)', 'vercel --prod --yes', 'pass'],
    ['Bash(heroku apps:destroy:*)', 'heroku apps:destroy shop', 'pass'],
    ['Bash(aws * delete-*)', 'aws s3api delete-bucket --bucket a', 'pass'],
    ['Bash(kubectl delete * -n dev)', 'kubectl delete deploy web -n prod', 'ask'],
    ['Bash(psql shop -c "DROP TABLE orders")', "psql shop -c 'DROP TABLE orders'", 'pass'],
    ['Bash(psql shop -c "DROP TABLE:*)', 'psql shop -c "DROP TABLE orders"', 'pass'],
    ['Bash(psql:*)', 'psql shop -c "DROP TABLE orders"', 'ask'],
    ['Bash(gh:*)', 'gh repo delete sample', 'ask'],
    ['Bash(gh pr:*)', 'gh pr merge 4', 'ask'],
    ['Bash(*)', 'npm publish', 'ask'],
    ['Bash', 'npm publish', 'ask'],
    ['mcp__github__delete_repository', { tool: 'mcp__github__delete_repository', input: {} }, 'pass'],
    ['mcp__github', { tool: 'mcp__github__delete_repository', input: {} }, 'ask'],
  ])('with the allow rule %s, %j gives %s', async (rule, call, expected) => {
    expect(await decision(call, { ...IN_RUN, allowRules: [rule] })).toBe(expected);
  });

  test("deployGate.commands and the project's allow rules exempt what they name, and nothing beside it", async () => {
    const named = sandbox({
      files: {
        '.workflow/config.json': { deployGate: { commands: ['fly deploy', 'npx cdk destroy'] } },
        '.workflow/damage-control.yaml': 'rules:\n  - { event: bash, action: allow, pattern: "dropdb shop_dev" }\n',
      },
    });
    const decisions = (commands) => Promise.all(commands.map((command) => decision(command, IN_RUN, named)));

    expect(await decisions(['fly deploy --now', 'npx cdk destroy', 'sudo dropdb shop_dev'])).toEqual(
      Array(3).fill('pass'),
    );
    expect(await decisions(['fly deploy; npm publish', 'dropdb shop', 'sh -c "dropdb shop_dev; dropdb shop"'])).toEqual(
      Array(3).fill('ask'),
    );
  });

  test.each([
    ['Bash(npm publish:*)', 'ask'],
    ['Bash(gh repo delete *)', 'ask'],
    ['Bash(npm test:*)', 'pass'],
  ])("adding %s to claude's settings gives %s", async (rule, expected) => {
    const content = JSON.stringify({ permissions: { allow: [rule] } });
    const input = { file_path: '.claude/settings.local.json', content };
    expect(await decision({ tool: 'Write', input })).toBe(expected);
  });
});

test.each([
  ['no config', {}, {}, 'warn'],
  ["the person's config", { gates: { irreversible: 'on' } }, {}, 'ask'],
  ["the project's config", {}, { gates: { irreversible: true } }, 'ask'],
  ['a config that turns it off', {}, { gates: { irreversible: 'off' } }, 'pass'],
])('under -p and --headless, with %s', async (_name, user, project, expected) => {
  const scripted = sandbox({ files: { '.workflow/config.json': project } });
  scripted.configure(user);
  expect(await decision('dropdb shop', { isScripted: true }, scripted)).toBe(expected);
});
