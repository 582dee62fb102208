_target_: algorithms.exact.Mtz
solver: highs # or cbc
shortcuts: true # false: every tree and every bound comes from the model
