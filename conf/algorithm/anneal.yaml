_target_: algorithms.annealing.Anneal
restart_rate: 0.2 # the share of annealings that start from another centre
# The three heats are temperatures, as multiples of what a vertex's second-best edge typically costs more than its best.
restart_heat: 0.5
reheat: 0.25
final_heat: 0.045
