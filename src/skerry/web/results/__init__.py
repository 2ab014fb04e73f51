"""Draws what the studies have found: the panel beside the inputs, and the tabs of results."""
