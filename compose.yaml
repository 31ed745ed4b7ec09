# 1. Put POSTGRES_PASSWORD (letters and digits) and your KIS and KRX keys in .env.
# 2. docker compose run --rm tickscan key create me --scope admin
# 3. docker compose up
services:
  tickscan:
    build: .
    init: true
    restart: unless-stopped
    stop_grace_period: 30s
    env_file: .env
    environment:
      HOST: 0.0.0.0
      PORT: 4000
      DATA_DIR: /data
      DATABASE_URL: postgres://tickscan:${POSTGRES_PASSWORD:?set it in .env}@postgres/tickscan
      REDIS_URL: redis://redis
    ports: ["127.0.0.1:4000:4000"]
    volumes: ["data:/data"]
    depends_on:
      postgres: { condition: service_healthy }
      redis: { condition: service_started }

  postgres:
    image: postgres:18
    restart: unless-stopped
    shm_size: 256mb
    environment:
      POSTGRES_USER: tickscan
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?set it in .env}
    volumes: ["postgres:/var/lib/postgresql"]
    healthcheck:
      test: pg_isready --host 127.0.0.1 --username tickscan
      interval: 2s
      retries: 30

  redis:
    image: redis:8
    restart: unless-stopped
    # It holds only what can be fetched again.
    command: ["redis-server", "--save", ""]

volumes:
  data:
  postgres:
