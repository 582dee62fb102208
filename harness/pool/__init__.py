"""The pool of workers that all parallel work runs on. `cluster` talks to Ray, and `worker` runs on each node."""
