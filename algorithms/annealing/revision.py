"""The revision of the annealer's moves and neighbour lists, which other algorithms use too.

An algorithm's `revision` rises with each release that changes the trees it finds, so that a study never pools runs
from before and after. Raise this number for a change to the shared kernels, and all their users follow.
"""

MOVES_REVISION = 0
