_target_: batch.Raises
