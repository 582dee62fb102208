# Written by treefront tune. It had 200 runs of 1 s. No better than the defaults: on 8 held-out graphs, the
# winner's trees were 0.0353% cheaper. It led on 5 of 8 graphs (Wilcoxon, one-sided, p = 0.11). So these are the
# defaults. The race was won by {'final_heat': 0.0188, 'reheat': 0.354, 'restart_heat': 0.861, 'restart_rate':
# 0.269}.
_target_: algorithms.annealing.Anneal
final_heat: 0.045
reheat: 0.25
restart_heat: 0.5
restart_rate: 0.2
