_target_: algorithms.evolutionary.Brkga
population: 100
elite_share: 0.2
mutant_share: 0.1
elite_bias: 0.7 # the chance that a key comes from the elite parent
ranking: peel # peel: Deb's fronts; count: the number of dominating members
front: null # population: the front of the last population, as the thesis measures it, and not of all trees made
