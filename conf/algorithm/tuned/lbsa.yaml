# Written by treefront tune. It had 200 runs of 1 s. Better than the defaults: on 8 held-out graphs, the
# winner's trees were 5.08% cheaper. It led on 7 of 8 graphs (Wilcoxon, one-sided, p = 0.0078).
_target_: algorithms.rivals.Lbsa
chain: 70
insertion_rate: 0.54
patience: 10948
temperatures: 4
_tuned_on_: g082e1a5e9c g2f3d2ccea3 g7ead958779 g8d23b62a08 gaad0e86826 gb1c23eea21 gb51fb279b9 gba9eb33f98 gd8b210741e
  gf58be494d6
