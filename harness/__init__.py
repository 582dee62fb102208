"""Treefront's harness: it runs algorithms on graphs, stores what they find and compares them."""
