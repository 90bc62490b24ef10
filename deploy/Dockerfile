# From the repository's root: docker build -f deploy/Dockerfile -t beryl:0.1.0 .
FROM python:3.11-bookworm AS build
WORKDIR /source
COPY requirements.lock pyproject.toml setup.py README.md ./
COPY codegen codegen
COPY protos protos
COPY services services
RUN python -m venv /opt/beryl \
    && /opt/beryl/bin/pip install --no-cache-dir --constraint requirements.lock .

FROM python:3.11-slim-bookworm
# The drills partition and full-disk make namespaces with iproute2.
RUN apt-get update \
    && apt-get install --yes --no-install-recommends iproute2 \
    && rm -r /var/lib/apt/lists/* \
    && useradd --uid 1000 beryl \
    && install --directory --owner beryl /srv/data
COPY --from=build /opt/beryl /opt/beryl
ENV PATH=/opt/beryl/bin:$PATH RAY_USAGE_STATS_ENABLED=0
USER 1000
WORKDIR /srv/data
CMD ["beryl", "--help"]
