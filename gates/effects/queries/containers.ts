import { always, queries, subcommands, unless, verbs, withoutArguments } from './query.js';

/** The options that take a value before the subcommand. */
export const DOCKER_OPTIONS = '-c --context -H --host';
export const COMPOSE_OPTIONS = '-f --file -p --project-name --profile --env-file --project-directory';
export const CLUSTER_OPTIONS = '-n --namespace --kubeconfig';

const compose = subcommands(
  { 'ps ls logs images top port version': always, config: unless('-o --output --lock-image-digests') },
  { valued: COMPOSE_OPTIONS },
);

const kubectlQuery = unless('--profile --profile-output --cache-dir --log-file --log-dir');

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
    { valued: DOCKER_OPTIONS },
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
    { flags: '-A --all-namespaces', valued: `${CLUSTER_OPTIONS} --context` },
  ),
  helm: subcommands(
    { 'list ls status history get search version': always, repo: verbs('list ls') },
    { valued: `${CLUSTER_OPTIONS} --kube-context` },
  ),
});
