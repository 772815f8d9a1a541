import { testOnlyReads } from './only-reads.js';

testOnlyReads({
  reads: [
    'node -v; python3 -V; java -version; go version',
    '/usr/bin/make --version',
    'rustc --version && cargo clippy --version',
    'tsc --help',
    'docker run --help',
  ],
  mayChange: [
    './deploy.sh --help',
    'bin/node --version',
    'deploy --version',
    'node cli.js --version',
    'python3 manage.py --help',
    'python3 -v',
    'make version',
    'yarn version',
    'yarn build --help',
    'cargo xtask --help',
    'docker run shop --help',
    'npx cowsay --version',
    'pytest --help',
  ],
});
