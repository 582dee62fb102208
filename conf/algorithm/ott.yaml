_target_: algorithms.constructive.Ott
diameter: null # one bound instead of the whole front
every_start: false # also start from every other vertex
