# Images that need no registry. deploy/local/build gathers the files.
FROM scratch AS rsuplan
COPY image /
USER 65532:65532
ENV HOME=/tmp
ENTRYPOINT ["/rsuplan"]

# The servers' image holds rsuplan too, which makes their health checks.
FROM rsuplan AS servers
COPY servers /
