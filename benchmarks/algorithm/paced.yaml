_target_: idle.Paced
