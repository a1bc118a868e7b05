# docker compose up -d --scale worker=4
# docker compose run --rm cli submit quickstart --wait
#
# docs/cluster/compose.md has the rest.

x-build: &build
  context: .
  args: [BUILDER_IMAGE, PROGRAM_IMAGE]

x-confined: &confined
  read_only: true
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]

services:
  coordinator:
    <<: *confined
    build: {<<: *build, target: coordinator}
    restart: unless-stopped
    ports: ["127.0.0.1:${DASHBOARD_PORT:-8080}:8080"]
    environment:
      CGSWEEP_HTTP_HOSTS: ${DASHBOARD_HOSTS:-coordinator}
      CGSWEEP_CHECKPOINTS: /checkpoints # to remove those of a deleted sweep
    volumes: ["data:/data", "token:/token", "checkpoints:/checkpoints"]
    tmpfs: [/tmp]

  # Workers see their own token, but not the admin's token or the database.
  worker:
    <<: *confined
    build: {<<: *build, target: worker}
    restart: unless-stopped
    environment:
      CGSWEEP_NATS: nats://coordinator:4222
      CGSWEEP_TOKEN_FILE: /token/worker.token
      CGSWEEP_SLOTS: ${WORKER_SLOTS:-1}
      CGSWEEP_MEMORY: ${WORKER_MEMORY:-}
      CGSWEEP_CHECKPOINTS: /checkpoints
      CGSWEEP_CHECKPOINT_EVERY: ${CHECKPOINT_EVERY:-}
    volumes: ["token:/token:ro", "checkpoints:/checkpoints"]
    tmpfs: ["/tmp:exec,mode=1777"] # for the private folders of programs
    stop_grace_period: 2m # time to save the checkpoints

  # Runs a coordinator command in this folder, as the folder's owner.
  cli:
    <<: *confined
    build: {<<: *build, target: cli}
    profiles: [cli]
    cap_add: [DAC_READ_SEARCH, SETGID, SETUID]
    depends_on:
      coordinator: {condition: service_healthy}
    environment:
      CGSWEEP_NATS: nats://coordinator:4222
      CGSWEEP_DATA: /data
      MASTSIF: ${MASTSIF:-} # the entry point changes it to /sif
    volumes:
      - data:/data:ro
      - .:/work
      - {type: bind, source: "${MASTSIF:-.}", target: /sif, read_only: true}

volumes:
  data:
  token:
  checkpoints:
