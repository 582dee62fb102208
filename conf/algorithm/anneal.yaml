_target_: algorithms.annealing.Anneal
diameter: null # one bound instead of the whole front
restart_rate: 0.2 # the share of annealings that start from another centre
# Heats are multiples of the typical price of a vertex's second-best link, so they have no unit.
restart_heat: 0.5
reheat: 0.25
final_heat: 0.045
