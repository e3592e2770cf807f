# Botwright and Temporal on one host. Settings come from .env beside this file: see docs/service.md.
name: botwright

x-botwright: &botwright
  build:
    context: ..
    dockerfile: deploy/Dockerfile
  env_file: .env
  environment:
    TEMPORAL_ADDRESS: temporal:7233
    TEMPORAL_NAMESPACE: botwright
    BOTWRIGHT_HOME: /home/node/botwright
    # Workers that share an HQ password each take a share of the wrong answers that would lock the account.
    BOTWRIGHT_WORKERS: ${BOTWRIGHT_WORKERS:-2}
    # Temporal is on this network, so a proxy in .env is not the way to it. Botwright reads NO_PROXY as well.
    no_proxy: temporal,${no_proxy:-}
    # Botwright has no use for the database's password, which is in the same file.
    POSTGRES_PASSWORD: ""
  depends_on:
    temporal-namespace:
      condition: service_completed_successfully
  # The local copies, which the containers share, and which would otherwise be read again after each upgrade.
  volumes: ["home:/home/node/botwright"]
  init: true
  restart: unless-stopped
  # Ten seconds for requests in hand, and then BOTWRIGHT_REQUEST_TIMEOUT for writes in hand.
  stop_grace_period: 90s

services:
  serve:
    <<: *botwright
    command: [serve, --host, 0.0.0.0, --port, "8080", --no-worker]
    # Plain HTTP, for a TLS proxy on the host.
    ports: ["127.0.0.1:8080:8080"]

  worker:
    <<: *botwright
    command: [worker, --metrics-host, 0.0.0.0, --metrics-port, "8080"]
    deploy:
      replicas: ${BOTWRIGHT_WORKERS:-2}

  postgres:
    image: postgres:16
    environment:
      POSTGRES_USER: temporal
      POSTGRES_PASSWORD: &password ${POSTGRES_PASSWORD:?Set it in deploy/.env}
    volumes: ["postgres:/var/lib/postgresql/data"]
    healthcheck:
      # Over TCP, as the image's first start runs a passing server on its socket alone.
      test: [CMD, pg_isready, --host, 127.0.0.1, --username, temporal]
      interval: 3s
      retries: 40
    restart: unless-stopped

  temporal-schema:
    image: &tools temporalio/admin-tools:1.31.2
    entrypoint: [/bin/sh, /temporal-schema.sh]
    environment:
      SQL_PASSWORD: *password
    volumes: ["./temporal-schema.sh:/temporal-schema.sh:ro"]
    depends_on:
      postgres:
        condition: service_healthy

  # It has no authentication, so its port is not published.
  temporal:
    image: temporalio/server:1.31.2
    environment:
      DB: postgres12
      DB_PORT: "5432"
      POSTGRES_SEEDS: postgres
      POSTGRES_USER: temporal
      POSTGRES_PWD: *password
      BIND_ON_IP: 0.0.0.0
      TEMPORAL_ALLOW_NO_AUTH: "true"
      DYNAMIC_CONFIG_FILE_PATH: config/dynamicconfig/botwright.yaml
    volumes: ["./temporal-config.yaml:/etc/temporal/config/dynamicconfig/botwright.yaml:ro"]
    healthcheck:
      test: [CMD, nc, -z, 127.0.0.1, "7233"]
      interval: 3s
      retries: 40
    depends_on:
      temporal-schema:
        condition: service_completed_successfully
    restart: unless-stopped

  # Jobs, and so idempotency keys, are remembered for the namespace's retention.
  temporal-namespace:
    image: *tools
    entrypoint:
      - /bin/sh
      - -c
      - >-
        for attempt in $$(seq 30); do
        temporal operator namespace describe --namespace botwright && exit 0;
        temporal operator namespace create --namespace botwright --retention 720h;
        sleep 2;
        done; exit 1
    environment:
      TEMPORAL_ADDRESS: temporal:7233
    depends_on:
      temporal:
        condition: service_healthy

  # Whoever reaches it can start any job.
  temporal-ui:
    image: temporalio/ui:2.49.1
    environment:
      TEMPORAL_ADDRESS: temporal:7233
      TEMPORAL_DEFAULT_NAMESPACE: botwright
    ports: ["127.0.0.1:8233:8080"]
    depends_on:
      temporal:
        condition: service_healthy
    restart: unless-stopped

volumes:
  home:
  postgres:
