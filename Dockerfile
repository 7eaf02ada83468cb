FROM --platform=$BUILDPLATFORM golang:1.26 AS build
WORKDIR /src
COPY go.mod go.sum ./
RUN go mod download
COPY . .
RUN mkdir /out && go run ./scripts/notices > /out/NOTICES.txt
ARG TARGETARCH
ARG VERSION=devel
RUN --mount=type=cache,target=/root/.cache/go-build \
    CGO_ENABLED=0 GOARCH=$TARGETARCH go build -trimpath -o /out/lockstep \
    -ldflags="-s -w -X github.com/lockstep/lockstep/internal/platform/build.version=$VERSION" .

# Alpine has the root certificates, and wget for the health check.
FROM alpine:3.22
RUN adduser -D -H -u 10001 lockstep && install -d -o lockstep -m 700 /data
COPY --from=build /out/lockstep /usr/local/bin/
COPY --from=build /out/NOTICES.txt /src/LICENSE /usr/share/doc/lockstep/
USER 10001
ENV LOCKSTEP_LISTEN=0.0.0.0:8080 LOCKSTEP_DATA=/data
VOLUME /data
EXPOSE 8080
HEALTHCHECK --interval=10s --start-period=1m CMD ["wget", "-q", "-O", "/dev/null", "http://127.0.0.1:8080/readyz"]
ENTRYPOINT ["lockstep"]
CMD ["serve"]
