_target_: algorithms.rivals.Memetic
moves_per_vertex: 14 # of the local search on each new tree
population: null # null for one member a vertex
ranking: count # count: the number of dominating members, as in the thesis; peel: Deb's fronts
crowding: true
mutation_rate: null # the share of children that are mutated; null is 0, or 0.5 with another encoding or a mutation
front: null # population: the front of the last population, as the thesis measures it, and not of all trees made
encoding: null # predecessors, edge_set, prufer, dandelion, network_keys, levels, or MODULE.CLASS
crossover: null # one that fits the encoding, or MODULE.FUNCTION; null for its usual one
mutation: null # the same
