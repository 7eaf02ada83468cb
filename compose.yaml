# The production stack on one machine: Lockstep, PostgreSQL, Redis, and SeaweedFS as S3. See docs/deployment.md.
name: lockstep

services:
  lockstep:
    build: .
    restart: unless-stopped
    # Plain HTTP, for a proxy on this machine that adds TLS.
    ports: ["127.0.0.1:8080:8080"]
    env_file: .env
    environment:
      LOCKSTEP_PUBLIC_URL: ${LOCKSTEP_PUBLIC_URL:-http://localhost:8080}
      LOCKSTEP_TRUSTED_PROXIES: ${LOCKSTEP_TRUSTED_PROXIES:-172.16.0.0/12}
      LOCKSTEP_DATABASE_URL: postgres://lockstep:${POSTGRES_PASSWORD:?set it in .env}@postgres/lockstep?sslmode=disable
      LOCKSTEP_REDIS_URL: redis://redis:6379/0
      LOCKSTEP_STORAGE_URL: s3://lockstep:${S3_SECRET:?set it in .env}@lockstep?endpoint=http://s3:8333&region=us-east-1
    # Only uploads on their way in.
    volumes: ["spool:/data"]
    # Longer than the server gives its requests to finish.
    stop_grace_period: 40s
    depends_on:
      postgres: { condition: service_healthy }
      redis: { condition: service_started }
      bucket: { condition: service_completed_successfully }

  postgres:
    image: postgres:15
    restart: unless-stopped
    environment:
      POSTGRES_USER: lockstep
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD}
    volumes: ["postgres:/var/lib/postgresql/data"]
    healthcheck:
      test: [CMD, pg_isready, --host=127.0.0.1, --username=lockstep]
      interval: 2s
      retries: 60

  # It carries events between nodes, and holds nothing worth keeping.
  redis:
    image: redis:7
    restart: unless-stopped
    command: [redis-server, --save, ""]

  s3:
    image: &seaweedfs chrislusf/seaweedfs:4.18
    restart: unless-stopped
    command: [server, -s3, -ip=s3, -master.volumePreallocate=false]
    environment:
      AWS_ACCESS_KEY_ID: lockstep
      AWS_SECRET_ACCESS_KEY: ${S3_SECRET}
    volumes: ["files:/data"]
    healthcheck:
      test: [CMD, wget, -q, -O, /dev/null, "http://s3:8333/healthz"]
      interval: 2s
      retries: 60

  # Makes the bucket, and has each write to it flushed to the disk.
  bucket:
    image: *seaweedfs
    entrypoint: [sh, -c]
    command:
      - |
        weed shell -master=s3:9333 <<END
        fs.configure -locationPrefix=/buckets/lockstep/ -fsync -apply
        fs.mkdir /buckets/lockstep
        END
    depends_on:
      s3: { condition: service_healthy }

volumes:
  spool:
  postgres:
  files:
