_target_: idle.Sleeper
