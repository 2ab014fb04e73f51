"""Plans in stages: a design for each stage, each with all that the one before has."""
