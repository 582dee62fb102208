_target_: algorithms.external.PymooMethod # needs the extra pymoo
method: sms_emoa
population: 100
mutation_rate: 0.5 # greedy edge replacement
front: null # population: the front of the last population, as the thesis measures it, and not of all trees made
encoding: null # predecessors, edge_set, prufer, dandelion, network_keys, permutation, levels, or MODULE.CLASS
crossover: null # one that fits the encoding, or MODULE.FUNCTION; null for its usual one
mutation: null # the same
