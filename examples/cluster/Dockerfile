# From the root of a checkout: docker build --file examples/cluster/Dockerfile --tag IMAGE .
FROM python:3.11-slim

# KubeRay's health probes may call wget.
RUN apt-get update && apt-get install --yes --no-install-recommends wget && rm -rf /var/lib/apt/lists/*

COPY pyproject.toml README.md LICENSE treefront.py /source/
COPY algorithms /source/algorithms
COPY conf /source/conf
COPY harness /source/harness
COPY instances /source/instances
# To join a cluster that exists, give its version, as in --build-arg RAY=ray==2.54.0, and start from its Python.
ARG RAY=ray
RUN pip install --no-cache-dir '/source[cluster]' "$RAY" && rm -rf /source

# The kernels fit the processor that builds the image. On another kind, each container compiles for itself.
RUN treefront compile

RUN useradd --create-home --uid 1000 treefront
USER 1000
WORKDIR /home/treefront
