_target_: idle.Star
