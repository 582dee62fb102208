_target_: algorithms.evolutionary.Nsga2
encoding: {_target_: node_bias.NodeBias, strength: 1.0}
label: node_bias
