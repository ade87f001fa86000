# From the repository's root: docker build -f deploy/Dockerfile -t incept:0.1.0 .
FROM rust:1.95-bookworm AS build
WORKDIR /source
COPY . .
RUN cargo install --locked --path crates/incept --root /usr/local

FROM debian:bookworm-slim
COPY --from=build /usr/local/bin/incept /usr/local/bin/incept
RUN install -d -o 10001 -g 10001 /data
USER 10001:10001
WORKDIR /data
EXPOSE 7420
ENTRYPOINT ["incept"]
CMD ["--help"]
