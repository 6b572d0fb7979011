# The API with PostgreSQL and Redis, on http://127.0.0.1:3000: docker compose up --build
services:
  api:
    build: .
    ports: ["127.0.0.1:3000:3000"]
    env_file:
      - { path: .env, required: false }
    environment:
      PORT: "3000"
      DATABASE_URL: postgres://api:${POSTGRES_PASSWORD:-api}@postgres/api
      REDIS_URL: redis://redis
    depends_on:
      postgres: { condition: service_healthy }
      redis: { condition: service_healthy }
    restart: unless-stopped
    # A request may take 30 seconds.
    stop_grace_period: 35s

  # Only the API can reach these two. To choose the password, set POSTGRES_PASSWORD in .env before the first start,
  # in letters and digits, since it goes into a URL.
  postgres:
    image: postgres:17
    environment:
      POSTGRES_USER: api
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:-api}
    volumes: ["postgres:/var/lib/postgresql/data"]
    healthcheck:
      # Over TCP, which stays closed while the first start prepares the database.
      test: [CMD, pg_isready, --host, 127.0.0.1, --username, api]
      interval: 2s
      retries: 30
    restart: unless-stopped

  redis:
    image: redis:7
    healthcheck:
      test: [CMD, redis-cli, ping]
      interval: 2s
      retries: 30
    restart: unless-stopped

volumes:
  postgres:
