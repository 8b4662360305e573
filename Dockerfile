ARG GO_IMAGE=golang:1.26-alpine

FROM ${GO_IMAGE} AS build
WORKDIR /src
COPY go.mod go.sum ./
RUN go mod download
COPY . .
RUN sh deploy/make-root /image

# deploy/local/Dockerfile repeats this stage; a test keeps the two alike.
FROM scratch AS rsuplan
COPY --from=build /image /
USER 65532:65532
ENV HOME=/tmp
ENTRYPOINT ["/rsuplan"]
