_target_: algorithms.external.PymooMethod # needs the extra pymoo
method: moead
population: 100
mutation_rate: 0.5 # greedy edge replacement
