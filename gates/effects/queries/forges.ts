import { onlyGets } from './http-clients.js';
import { always, parseHarmless, type Query, queries, subcommands } from './query.js';

const REPOSITORY = { valued: '-R --repo' };

/** A field makes the request a POST, so no option that gives one is listed. */
const api: Query = (args) => {
  const options = parseHarmless(args, {
    flags: '-i --include --paginate --slurp --silent --verbose',
    valued: '-X --method -H --header -q --jq -t --template -p --preview --hostname --cache',
  });
  return options !== undefined && onlyGets(options, '-X --method');
};

function group(reading: string): Query {
  const reads = subcommands({ [reading]: always }, REPOSITORY);
  return (args, call) => /^([a-z][a-z-]* )?--help$/.test(args.join(' ')) || reads(args, call);
}

/** The groups are named, since any other word may be an alias or an extension. */
export const forges = queries({
  gh: subcommands(
    {
      pr: group('view list ls status diff checks'),
      issue: group('view list ls status'),
      run: group('view list ls watch'),
      'repo release workflow gist project ruleset': group('view list ls'),
      'label cache secret variable org alias extension': group('list ls'),
      auth: group('status'),
      config: group('get list'),
      'search status': always,
      api,
    },
    REPOSITORY,
  ),
  glab: subcommands(
    {
      mr: group('view list ls diff approvers issues'),
      'issue incident release label': group('view list ls'),
      repo: group('view list ls search'),
      'ci pipeline': group('list status trace get'),
      auth: group('status'),
      api,
    },
    REPOSITORY,
  ),
});
