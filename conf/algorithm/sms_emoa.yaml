_target_: algorithms.external.PymooMethod # needs the extra pymoo
method: sms_emoa
population: 100
mutation_rate: 0.5 # greedy edge replacement
front: null # population: the front of the last population, as the thesis measures it, and not of all trees made
