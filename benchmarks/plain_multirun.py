"""The peer of `treefront sweep`: the same config under Hydra's own multirun, one job and one file a run."""

from pathlib import Path

import hydra
import pandas as pd
from hydra.core.hydra_config import HydraConfig
from omegaconf import DictConfig

from algorithms import Budget
from harness.config.composer import CONF
from harness.runs.execution import execute
from instances import load_instance
from instances.problem import Problem


@hydra.main(config_path=str(CONF), config_name="config", version_base="1.3")
def job(config: DictConfig) -> None:
    algorithm = hydra.utils.instantiate(config.algorithm)
    outcome = execute(
        Problem(load_instance(config.instance)), algorithm, Budget(seconds=config.time_limit), config.seed
    )
    pd.DataFrame(outcome.front).to_parquet(Path(HydraConfig.get().runtime.output_dir) / "front.parquet")


if __name__ == "__main__":
    job()
