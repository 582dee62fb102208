"""Starting or joining Ray, and talking to it."""
