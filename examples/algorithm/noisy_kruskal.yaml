_target_: algorithms.evolutionary.Nsga2
encoding: edge_set
crossover: operators.noisy_kruskal
label: noisy_kruskal
