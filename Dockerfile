# One image with both programs and nothing else to run: no shell, no libraries.
FROM --platform=$BUILDPLATFORM golang:1.26 AS build
ARG TARGETARCH
ARG VERSION=devel
WORKDIR /src
COPY go.mod go.sum ./
RUN go mod download
COPY . ./
RUN WHEELS=no scripts/release "linux/$TARGETARCH" && mkdir out && tar -xzf dist/*.tar.gz -C out --strip-components=1

FROM scratch
# The certificates are for S3 and for NATS over TLS.
COPY --from=build /etc/ssl/certs/ca-certificates.crt /etc/ssl/certs/
COPY --from=build /src/out/coordinator /src/out/worker /usr/local/bin/
COPY --from=build /src/out/NOTICE /src/out/licenses /usr/share/doc/dielsweep/
ENV PATH=/usr/local/bin
USER 65532:65532
CMD ["coordinator", "--help"]
