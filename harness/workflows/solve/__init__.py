"""One graph and one algorithm, without a study: `treefront solve`."""
