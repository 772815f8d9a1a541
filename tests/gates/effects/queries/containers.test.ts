import { testOnlyReads } from './only-reads.js';

testOnlyReads({
  reads: [
    'docker ps -a',
    'docker logs --tail 50 $(docker ps -q)',
    'docker image inspect shop',
    'docker compose -f dev.yml logs api',
    'docker-compose config',
    'kubectl -n shop get pods -o wide',
    'kubectl describe pod shop-1',
    'kubectl config current-context',
    'helm list -A',
  ],
  mayChange: [
    'docker run shop ps',
    'docker exec shop ls',
    'docker volume rm ls',
    'docker compose -p ps down',
    'docker compose config -o a.yml',
    'kubectl -n get delete pod shop-1',
    'kubectl --cluster get delete pod shop-1',
    'kubectl config use-context shop',
    'kubectl cluster-info dump --output-directory a',
    'kubectl rollout restart deploy/shop',
  ],
});
