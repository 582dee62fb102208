# From the root of a checkout: docker build --file examples/cluster/Dockerfile --tag IMAGE .
FROM python:3.11-slim

# KubeRay's health probes may call wget.
RUN apt-get update && apt-get install --yes --no-install-recommends wget && rm -rf /var/lib/apt/lists/*

COPY pyproject.toml README.md LICENSE treefront.py /source/
COPY algorithms /source/algorithms
COPY conf /source/conf
COPY harness /source/harness
COPY instances /source/instances
RUN pip install --no-cache-dir '/source[cluster]' && rm -rf /source

RUN useradd --create-home --uid 1000 treefront
USER 1000
WORKDIR /home/treefront
