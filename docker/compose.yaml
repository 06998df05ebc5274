# Copy env.example to .env, fill it in, then: docker compose up --build --detach
# Put a TLS proxy on the host in front of ports 8001 and 8002; see docs/deployment.md.
name: airspace-auction

x-service: &service
  build: {context: .., dockerfile: docker/Dockerfile}
  init: true
  restart: unless-stopped
  read_only: true
  tmpfs: [/tmp]
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]
  depends_on:
    migrate: {condition: service_completed_successfully}
    redis: {condition: service_healthy}
  env_file: .env
  environment:
    AUCTION_MODE: production
    AUCTION_DATABASE_URL: postgresql://auction:${POSTGRES_PASSWORD:?set it in .env}@postgres:5432/auction
    AUCTION_BROKER_URL: redis://:${REDIS_PASSWORD:?set it in .env}@redis:6379/0
    AUCTION_TRUSTED_PROXIES: ${AUCTION_TRUSTED_PROXIES:-172.30.73.1} # the host, as containers see it
    GRB_LICENSE_FILE: /opt/gurobi/gurobi.lic

x-web: &web
  <<: *service
  command: [serve, --host, 0.0.0.0, --port, "8000"]
  healthcheck: # also fails when the sweep or the clearing worker has stopped
    test: [CMD, python, -c, "import urllib.request as r; r.urlopen('http://127.0.0.1:8000/healthz', timeout=12)"]
    interval: 15s
    timeout: 15s
    start_period: 60s

x-heartbeat: &heartbeat # fails once the process has not renewed its file for a minute
  test: [CMD-SHELL, "find /tmp/heartbeat -mmin -1 | grep -q ."]
  interval: 15s
  start_period: 60s

x-worker: &worker
  <<: *service
  healthcheck: *heartbeat
  volumes: ["./gurobi:/opt/gurobi:ro"]

services:
  migrate: # also the place for other commands: docker compose run --rm migrate backup /backups/NAME
    <<: *service
    command: [migrate, --no-input]
    restart: "no"
    volumes: ["backups:/backups"]
    depends_on:
      postgres: {condition: service_healthy}

  web-1:
    <<: *web
    ports: ["127.0.0.1:8001:8000"]
  web-2:
    <<: *web
    ports: ["127.0.0.1:8002:8000"]

  clearing:
    <<: *worker
    command: [worker, clearing, --heartbeat-file, /tmp/heartbeat]
  prices:
    <<: *worker
    command: [worker, prices, --heartbeat-file, /tmp/heartbeat]
  quotes:
    <<: *worker
    command: [worker, quotes, --heartbeat-file, /tmp/heartbeat]
  background:
    <<: *worker
    command: [worker, heatmap, background, --processes, "2", --heartbeat-file, /tmp/heartbeat]
  sweep: # in place of Celery beat
    <<: *service
    command: [sweep, --heartbeat-file, /tmp/heartbeat]
    healthcheck: *heartbeat

  postgres:
    image: postgres:15-bookworm
    restart: unless-stopped
    environment:
      POSTGRES_USER: auction
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?set it in .env}
    volumes: ["database:/var/lib/postgresql/data"]
    healthcheck:
      test: [CMD, pg_isready, --host, 127.0.0.1, --username, auction]
      interval: 5s
      retries: 12

  redis: # holds only hints, so it saves nothing
    image: redis:7-bookworm
    restart: unless-stopped
    command: [redis-server, --save, "", --requirepass, "${REDIS_PASSWORD:?set it in .env}"]
    environment:
      REDISCLI_AUTH: ${REDIS_PASSWORD:?set it in .env}
    healthcheck:
      test: [CMD-SHELL, "redis-cli ping | grep -q PONG"]
      interval: 5s

volumes:
  database:
  backups:

networks:
  default:
    ipam:
      config: [{subnet: 172.30.73.0/24, gateway: 172.30.73.1}]
