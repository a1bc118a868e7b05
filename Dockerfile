# Targets: coordinator (the default), worker and cli. See docs/cluster/compose.md.
ARG BUILDER_IMAGE=golang:1.26
ARG PROGRAM_IMAGE=

FROM ${BUILDER_IMAGE} AS build
WORKDIR /src
COPY go.mod go.sum ./
RUN go mod download
COPY . .
ARG VERSION=
RUN CGO_ENABLED=0 go build -trimpath \
      -ldflags "-s -w -X github.com/cgsweep/cgsweep/internal/release/version.name=${VERSION}" \
      -o /out/ ./cmd/... ./internal/command/compose \
 && mkdir -p /volumes/data /volumes/token /volumes/checkpoints

FROM scratch AS base
COPY --from=build /etc/ssl/certs/ca-certificates.crt /etc/ssl/certs/
# A new volume takes its owner from the folder that it is mounted on.
COPY --from=build --chown=65532:65532 /volumes/ /
ENV PATH=/usr/local/bin
USER 65532:65532

# With PROGRAM_IMAGE, the worker lives in that image and runs the programs of sweeps.
# It does not build on base, because Docker's older builder fails after a COPY that changes nothing.
FROM ${PROGRAM_IMAGE:-scratch} AS worker
ARG PROGRAM_IMAGE
ENV CGSWEEP_ALLOW_PROGRAMS=${PROGRAM_IMAGE:+true}
COPY --from=build /etc/ssl/certs/ca-certificates.crt /etc/ssl/certs/
COPY --from=build --chown=65532:65532 /volumes/ /
COPY --from=build /out/worker /usr/local/bin/
USER 65532:65532
ENTRYPOINT ["/usr/local/bin/worker"]

# The entry point drops from root to the owner of /work.
FROM base AS cli
COPY --from=build /out/coordinator /out/compose /usr/local/bin/
USER 0:0
WORKDIR /work
ENTRYPOINT ["compose"]

FROM base AS coordinator
COPY --from=build /out/coordinator /usr/local/bin/
ENV CGSWEEP_DATA=/data
EXPOSE 4222 8080
HEALTHCHECK --interval=5s --timeout=5s --start-period=30s CMD ["coordinator", "status"]
ENTRYPOINT ["coordinator"]
CMD ["serve", "--listen=0.0.0.0:4222", "--http=0.0.0.0:8080", "--workers=0", "--worker-token-file=/token/worker.token"]
