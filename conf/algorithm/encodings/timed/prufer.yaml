# Written by treefront tune. It had 200 runs of 0.5 s. No better than the defaults: on the same graphs, with new
# seeds, the winner's trees were 11.1% cheaper. It led on 7 of 12 runs (Wilcoxon, one-sided, p = 0.055). So
# these are the defaults. The race was won by {'crossover': 'two_point', 'mutation_rate': 1.0, 'population':
# 33}.
_target_: algorithms.evolutionary.Nsga2
crossover: null
crowding: true
encoding: prufer
front: null
mutation: reset
mutation_rate: null
population: null
ranking: peel
