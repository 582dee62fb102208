"""The kinds of figure, by the names that `Study.figure` takes."""

from collections.abc import Callable

from matplotlib.figure import Figure

from harness.report.figures import of_exact_methods, of_fronts, of_indicators, over_time, scaling

# Each takes a canvas and the `InstanceRuns`.
OF_ONE_INSTANCE: dict[str, Callable[..., Figure]] = {
    "fronts": of_fronts.fronts,
    "gap": of_fronts.gap_by_diameter,
    "attainment": of_fronts.attainment,
    "attainment-difference": of_fronts.attainment_differences,
    "time": over_time.convergence,
    "time-to-target": over_time.time_to_target,
    "boxes": of_indicators.box_plots,
    "generations": of_fronts.generations,
    "population": of_fronts.population,
    "trees": of_fronts.trees,
}
# Each takes a canvas, the `Measurements` and a `Comparison`.
ACROSS_INSTANCES: dict[str, Callable[..., Figure]] = {
    "critical-difference": of_indicators.critical_difference,
    "profiles": of_indicators.performance_profiles,
    "runtime-profile": over_time.runtime_profile,
    "parameter": of_indicators.by_parameter,
    "cactus": of_exact_methods.cactus,
    "scaling": scaling.scaling,
}
