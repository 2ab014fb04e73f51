"""Skerry beside its peers, on the same inputs in one run. `make bench` runs them all."""
