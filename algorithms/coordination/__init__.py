"""A run as tasks, so that one worker or many can make it.

A coordinator hands out tasks and merges their results, and does no other work. A worker runs each task in its
`Workspace`. Workers never talk to each other. `in_process` runs the tasks here, and the harness on its pool.
"""
