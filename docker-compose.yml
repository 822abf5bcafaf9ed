# See docs/deploying.md. POSTGRES_PASSWORD is the service's, POSTGRES_ADMIN_PASSWORD the superuser's.
x-bankrisk: &bankrisk
  build: .
  init: true
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]
  environment:
    BANKRISK_DATABASE_URL: postgresql://bankrisk@postgres/bankrisk
    BANKRISK_DATABASE_PASSWORD: ${POSTGRES_PASSWORD:?set POSTGRES_PASSWORD}
    BANKRISK_LOG_FORMAT: json
    BANKRISK_LOG_LEVEL: info
    # A proxy on the host reaches a published port from the network's gateway.
    FORWARDED_ALLOW_IPS: ${FORWARDED_ALLOW_IPS:-${NETWORK:-172.29.86}.1}
  # Any other BANKRISK_* variable.
  env_file:
    - path: bankrisk.env
      required: false
  # The working folder of every command, so that a backup outlasts the container that made it.
  volumes:
    - home:/home/bankrisk

x-service: &service
  <<: *bankrisk
  restart: unless-stopped
  # Time for the fits under way to finish.
  stop_grace_period: 1m
  depends_on:
    migrate:
      condition: service_completed_successfully

services:
  postgres:
    image: postgres:18
    restart: unless-stopped
    command: ["postgres", "-c", "shared_buffers=256MB", "-c", "max_wal_size=2GB"]
    shm_size: 1gb
    environment:
      POSTGRES_PASSWORD: ${POSTGRES_ADMIN_PASSWORD:?set POSTGRES_ADMIN_PASSWORD}
      BANKRISK_DATABASE_PASSWORD: ${POSTGRES_PASSWORD:?set POSTGRES_PASSWORD}
    ports:
      - 127.0.0.1:5432:5432
    volumes:
      - database:/var/lib/postgresql
      - ./deploy/postgres-init.sql:/docker-entrypoint-initdb.d/bankrisk.sql:ro
    healthcheck:
      # Over TCP, since the server that sets the database up listens on its socket alone.
      test: ["CMD", "pg_isready", "--host", "127.0.0.1", "--username", "bankrisk"]
      interval: 5s
      start_period: 1m

  migrate:
    <<: *bankrisk
    command: ["migrate"]
    depends_on:
      postgres:
        condition: service_healthy

  web:
    <<: *service
    ports:
      - 127.0.0.1:8000:8000
    healthcheck:
      test:
        - CMD
        - python
        - -c
        - import urllib.request as r; r.urlopen("http://127.0.0.1:8000/api/v1/health?strict=true")
      interval: 30s
      start_period: 1m

  worker:
    <<: *service
    command: ["worker"]
    deploy:
      replicas: 2

networks:
  default:
    ipam:
      config:
        - subnet: ${NETWORK:-172.29.86}.0/24
          gateway: ${NETWORK:-172.29.86}.1

volumes:
  database:
  home:
