# Written by treefront tune. It had 200 runs of 0.5 s. Better than the defaults: on the same graphs, with new
# seeds, the winner's trees were 9.54% cheaper. It led on 12 of 12 runs (Wilcoxon, one-sided, p = 0.00024). That
# holds for these graphs only; to speak of others, hold out 5.
_target_: algorithms.evolutionary.Nsga2
crossover: two_point
crowding: true
encoding: dandelion
front: null
mutation: reset
mutation_rate: 0.431
population: 43
ranking: peel
_tuned_on_: g0c08bff446 g21df7cd73a g25e8890ae9 g4ae6c8a5f2 g6ed5b0e96b g8cbf349c93 g9b0c979096 gb85de9ef03 gcab720c0ed
  gdab9f83704 ge8bc32d094 gfd10537a60
