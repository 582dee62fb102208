_target_: batch.Batch
