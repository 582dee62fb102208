_target_: algorithms.rivals.LevelEa
population: 100
tournament: 2
level_mutations: 1.5 # how many of a child's levels change by one, on average
centre_rate: 0.1 # the share of children whose centre is exchanged
patience: 10000 # children without a new best, after which the search of a limit starts again
