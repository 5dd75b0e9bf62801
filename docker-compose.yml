# Put a password of letters and digits into a file named .env, as POSTGRES_PASSWORD=..., and then:
#   docker compose up -d && docker compose logs web
x-rawat: &rawat
  build: .
  restart: unless-stopped
  environment:
    DATABASE_URL: postgresql://rawat:${POSTGRES_PASSWORD:?Set POSTGRES_PASSWORD in .env}@db:5432/rawat
    RAWAT_URL: ${RAWAT_URL:-}
    RAWAT_SMTP_URL: ${RAWAT_SMTP_URL:-}
    RAWAT_MAIL_FROM: ${RAWAT_MAIL_FROM:-rawat@localhost}
  # Holds the secret key, which the first container makes and all must share.
  volumes:
    - data:/data
  depends_on:
    db:
      condition: service_healthy

services:
  db:
    image: postgres:17
    restart: unless-stopped
    environment:
      POSTGRES_USER: rawat
      POSTGRES_DB: rawat
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?Set POSTGRES_PASSWORD in .env}
    volumes:
      - postgres:/var/lib/postgresql/data
    healthcheck:
      test: ["CMD", "pg_isready", "--host", "127.0.0.1", "--username", "rawat"]
      interval: 5s
      retries: 12

  web:
    <<: *rawat
    command: ["rawat", "serve", "--host", "0.0.0.0", "--port", "8000", "--no-worker", "--behind-proxy"]
    deploy:
      replicas: 2
    healthcheck:
      test: ["CMD", "python", "-c", "import urllib.request as web; web.urlopen('http://127.0.0.1:8000/health')"]
      interval: 10s
      start_period: 120s

  worker:
    <<: *rawat
    command: ["rawat", "worker", "--alive-file", "/tmp/alive"]
    deploy:
      replicas: 2
    healthcheck:
      test: ["CMD-SHELL", "find /tmp/alive -mmin -1 | grep -q ."]
      interval: 20s
      start_period: 120s

  proxy:
    image: nginx:stable-alpine
    restart: unless-stopped
    ports:
      - "8000:8000"
    volumes:
      - ./docker/nginx.conf:/etc/nginx/conf.d/default.conf:ro
    depends_on:
      web:
        condition: service_healthy
    healthcheck:
      test: ["CMD", "wget", "-q", "-O", "/dev/null", "http://127.0.0.1:8000/health"]
      interval: 10s

volumes:
  data:
  postgres:
