# @package _global_
# Algorithms at their defaults, on 16 small graphs with proven fronts. The README's table is tuned_leaderboard.
# Needs the extra pymoo.
instance: ["estein[35]0-[67]", "estein70-[67]", "estein100-[67]", c_v15_a105_d4, c_v20_a190_d4, "c_v25_a300_d[45]", "s_v20_a50_d[46]", "s_v40_a100_d[45]"]
seed: range(5)
time_limit: 1
time_scale: auto # as in baseline:leaderboard
study: outputs/leaderboard

hydra:
  sweeper:
    params:
      algorithm: anneal,exact,nsga2,moea,brkga,sms_emoa,moead,ott,rgh,mtz,two_phase_bfs
