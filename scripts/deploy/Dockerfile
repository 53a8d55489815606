# From the root of the repository:
#   docker build -f scripts/deploy/Dockerfile -t pdp-server .
#   docker build -f scripts/deploy/Dockerfile -t pdp-loadtest --target loadtest .

FROM rust:1.95-bookworm AS source
WORKDIR /src
COPY . .

FROM source AS build-loadtest
RUN cargo build --release --locked -p pdp-loadtest

# The load tester trains the server for profile-guided optimization, on loopback.
FROM build-loadtest AS build-server
RUN rustup component add llvm-tools \
  && scripts/build-tuned --loadtest target/release/pdp-loadtest --out /out

# The C library and root certificates, and no shell.
FROM gcr.io/distroless/cc-debian12:nonroot AS runtime
# A number, so that Kubernetes can verify runAsNonRoot.
USER 65532:65532

FROM runtime AS loadtest
COPY --from=build-loadtest /src/target/release/pdp-loadtest /usr/local/bin/
ENTRYPOINT ["/usr/local/bin/pdp-loadtest"]

FROM runtime AS server
COPY --from=build-server /out/pdp-server /usr/local/bin/
ENV PDP_LISTEN=0.0.0.0:5050
EXPOSE 5050
ENTRYPOINT ["/usr/local/bin/pdp-server"]
CMD ["serve"]
