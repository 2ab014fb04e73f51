"""Runs the studies of an open project in the background, as that project changes."""
