# NOT RUN by a container engine.
# Put POSTGRES_PASSWORD (letters and digits) and any SELLERHUB_ settings in .env, beside this file.
services:
  sellerhub:
    build: .
    init: true # reaps what a killed worker leaves
    restart: unless-stopped
    stop_grace_period: 45s # a call to Amazon that is under way can finish
    env_file: .env
    environment:
      DATABASE_URL: postgres://sellerhub:${POSTGRES_PASSWORD:?set it in .env}@postgres/sellerhub
    ports:
      - 127.0.0.1:8000:8000 # for a proxy on this host, which does TLS
    volumes:
      - data:/data # the keys
    depends_on:
      postgres:
        condition: service_healthy

  postgres:
    image: postgres:17
    restart: unless-stopped
    environment:
      POSTGRES_USER: sellerhub
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?set it in .env}
    volumes:
      - postgres:/var/lib/postgresql/data
    healthcheck:
      test: [CMD, pg_isready, --host=127.0.0.1, --username=sellerhub]
      interval: 5s
      retries: 20

volumes:
  data:
  postgres:
