# Untried: this file has never been run. The same processes and nginx.conf have, without Docker.
# See docs/operations/deployment.md.
name: causeway

x-service: &service
  restart: unless-stopped
  logging:
    driver: local  # rotates

x-causeway: &causeway
  <<: *service
  build:
    context: ..
    dockerfile: deploy/Dockerfile
  init: true
  env_file: .env
  environment:
    CAUSEWAY_URL: ${CAUSEWAY_URL:?set it in .env}
    CAUSEWAY_SECRET_KEY: ${CAUSEWAY_SECRET_KEY:?set it in .env}
    CAUSEWAY_PROXIES: 172.29.0.2
    DATABASE_URL: postgres://causeway:${POSTGRES_PASSWORD:?set it in .env}@postgres/causeway
    REDIS_URL: redis://:${REDIS_PASSWORD:?set it in .env}@redis:6379/0
  volumes:
    - media:/srv/media
  depends_on:
    postgres: {condition: service_healthy}
    redis: {condition: service_started}

x-web: &web
  <<: *causeway
  healthcheck:
    test: [CMD, python, -c, "import urllib.request as r; r.urlopen('http://127.0.0.1:8000/healthz')"]
    interval: 15s
    timeout: 15s
    start_period: 2m

services:
  web1: *web
  web2: *web

  worker:
    <<: *causeway
    command: [worker, --concurrency, "4"]
    stop_grace_period: 1m
    deploy:
      replicas: 2

  proxy:
    <<: *service
    image: nginx:stable
    ports: ["80:80", "443:443"]
    volumes:
      - ./nginx.conf:/etc/nginx/conf.d/default.conf:ro
      - ./tls:/etc/causeway/tls:ro
    networks:
      default:
        ipv4_address: 172.29.0.2
    depends_on:
      # nginx looks these names up only when it starts.
      web1: {condition: service_healthy, restart: true}
      web2: {condition: service_healthy, restart: true}

  postgres:
    <<: *service
    image: postgres:15
    # By default PostgreSQL logs a failed statement and the values in it.
    command: [postgres, -c, log_min_messages=log, -c, log_min_error_statement=panic,
              -c, log_error_verbosity=terse]
    shm_size: 256m
    environment:
      POSTGRES_USER: causeway
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?set it in .env}
    volumes:
      - database:/var/lib/postgresql/data
    healthcheck:
      test: [CMD, pg_isready, -h, 127.0.0.1, -U, causeway]
      interval: 5s
      start_period: 1m

  redis:
    <<: *service
    image: redis:7
    # Nothing in Redis needs to survive: jobs are rows in the database.
    command: [redis-server, --save, "", --requirepass, "${REDIS_PASSWORD:?set it in .env}"]

networks:
  default:
    ipam:
      config:
        - subnet: 172.29.0.0/24
          ip_range: 172.29.0.128/25

volumes:
  database:
  media:
