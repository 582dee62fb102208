"""The layered graph of an implicit graph. It is a relaxation, so its bounds hold for all links.

A node is a cell of sites, which is much narrower than the links that leave its layer. An arc costs the least distance
between two cells. Only the arcs within a node's reach are listed, and all others count as one from the centre that
costs that reach. Sites are numbered by their places in a k-d tree, of which each cell is a node.
"""
