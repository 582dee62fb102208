_target_: algorithms.constructive.Ott
every_start: false # also start from every other vertex
