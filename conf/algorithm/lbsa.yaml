_target_: algorithms.rivals.Lbsa
temperatures: 600
chain: null # moves at one temperature; null for 100 + n/3
insertion_rate: 0.1 # the share of moves that put a vertex into another place
patience: 100000 # moves without a new best, after which the search of a limit starts again
