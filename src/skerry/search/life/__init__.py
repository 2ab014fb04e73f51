"""A design's life: its simulated years, from which its figures and its cost follow."""
