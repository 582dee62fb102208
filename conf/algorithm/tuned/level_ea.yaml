# Written by treefront tune. It had 200 runs of 1 s. No better than the defaults: on 8 held-out graphs, the
# winner's trees were 1.97% cheaper. It led on 4 of 8 graphs (Wilcoxon, one-sided, p = 0.23). So these are the
# defaults. The race was won by {'centre_rate': 0.141, 'level_mutations': 29.0, 'population': 4, 'tournament':
# 2}.
_target_: algorithms.rivals.LevelEa
centre_rate: 0.1
level_mutations: 1.5
patience: 10000
population: 100
tournament: 2
