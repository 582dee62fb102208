# two_phase for graphs beyond the reach of Model 3.
defaults:
  - two_phase
  - _self_

phase_one: bfs
