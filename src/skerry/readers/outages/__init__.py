"""Records of a grid's cuts: its state at each step or change, or a row for each cut."""
