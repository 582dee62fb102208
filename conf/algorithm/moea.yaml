_target_: algorithms.evolutionary.Moea
population: null # null for one member a vertex
children: null # a generation; null for the population's size, 2 in Saha and Kumar's original
ranking: count # count: the number of dominating members, as in the thesis; peel: Deb's fronts
edge_replace_rate: 0.5
edge_delete_rate: 0.5
histogram_patience: null # stop when the front and the rank histogram stand for this many generations
crowding: null # true breaks ties in rank by crowding distance, as nsga2 does
front: null # population: the front of the last population, as the thesis measures it, and not of all trees made
