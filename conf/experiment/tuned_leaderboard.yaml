# @package _global_
# The README's leaderboard, on graphs that nothing was tuned on. Needs the extra pymoo.
instance:
  - {graph: estein50-11, family: Euclidean}
  - {graph: estein100-12, family: Euclidean}
  - {graph: estein500-13, family: Euclidean}
  - {graph: estein1000-14, family: Euclidean}
  - {graph: random-n50-s901, family: random costs}
  - {graph: random-n100-s902, family: random costs}
  - {graph: random-n250-s903, family: random costs}
  - {graph: random-n500-s904, family: random costs}
  - {graph: cycle-n60-m180-s905, family: sparse}
  - {graph: path-n150-m450-s906, family: sparse}
  - {graph: cycle-n400-m1200-s907, family: sparse}
  - {graph: path-n1000-m3000-s908, family: sparse}
  - {graph: brazil58, family: real}
  - {graph: us_airport_traffic, family: real}
  - {graph: london.connections, family: real}
  - {graph: USAir97, family: real}
algorithm:
  [tuned/anneal, tuned/level_ea, tuned/lbsa, tuned/memetic, tuned/nsga2, tuned/moea, tuned/brkga, tuned/sms_emoa,
   tuned/moead, tuned/ott, rgh, nsga2, moea, exact]
seed: range(3)
time_limit: [0.3, 3]
time_scale: auto # as in baseline:leaderboard
study: outputs/tuned_leaderboard
