# From the repository's root: docker build -f container/Dockerfile -t wogi .
FROM node:22-bookworm-slim

RUN apt-get update \
  && apt-get install -y --no-install-recommends ca-certificates curl git tini \
  && rm -rf /var/lib/apt/lists/*

ARG CLAUDE_VERSION=2.1.353
RUN npm install -g "@anthropic-ai/claude-code@${CLAUDE_VERSION}"

WORKDIR /opt/wogi
COPY package.json package-lock.json ./
RUN npm ci --omit=dev
COPY bin bin
COPY gates gates
COPY state state
COPY supervisor supervisor
COPY tui tui
# The first run compiles.
RUN ln -s /opt/wogi/bin/wogi.cjs /usr/local/bin/wogi && wogi --version && chmod -R a+rX dist \
  && install -d -o node -g node /project /state

USER 1000:1000
# Notes, proof and checkpoints are kept here. Mount it, so that a run which is killed can be taken up.
ENV HOME=/home/node XDG_STATE_HOME=/state DISABLE_AUTOUPDATER=1
WORKDIR /project
# wogi handles signals as PID 1 too, but Node cannot reap the orphans of the agent's commands.
ENTRYPOINT ["tini", "--", "wogi", "--headless"]
