import { always, queries, subcommands, unless, verbs, withoutArguments } from './query.js';

const compose = subcommands(
  { 'ps ls logs images top port version': always, config: unless('-o --output --lock-image-digests') },
  { valued: '-f --file -p --project-name --profile --env-file --project-directory' },
);

const kubectlQuery = unless('--profile --profile-output --cache-dir --log-file --log-dir');
const CLUSTER = '-n --namespace --kubeconfig';

export const containers = queries({
  'docker podman': subcommands(
    {
      'ps images logs inspect top stats port diff history info version search': always,
      container: verbs('ls list ps logs inspect top stats port diff'),
      image: verbs('ls list inspect history'),
      'volume network context': verbs('ls list inspect'),
      system: verbs('df info'),
      compose,
    },
    { valued: '-c --context -H --host' },
  ),
  'docker-compose podman-compose': compose,
  kubectl: subcommands(
    {
      'get describe logs top events explain api-resources api-versions version': kubectlQuery,
      'cluster-info': withoutArguments,
      config: verbs('view current-context get-contexts get-clusters'),
      rollout: verbs('status history'),
      auth: verbs('can-i whoami'),
    },
    { flags: '-A --all-namespaces', valued: `${CLUSTER} --context` },
  ),
  helm: subcommands(
    { 'list ls status history get search version': always, repo: verbs('list ls') },
    { valued: `${CLUSTER} --kube-context` },
  ),
});
