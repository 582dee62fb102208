_target_: algorithms.exact.Flow
solver: highs # or cbc
shortcuts: true # false: every tree and every bound comes from the model
