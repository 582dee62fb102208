_target_: algorithms.constructive.Ott
diameter: null # a diameter limit; null for the whole front
every_start: false # also start from every other vertex
