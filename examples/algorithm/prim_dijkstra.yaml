_target_: algorithms.external.Program
command: [./prim_dijkstra] # cc -O2 -o prim_dijkstra prim_dijkstra.c
seeded: false
