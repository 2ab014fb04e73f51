"""The Numba kernel: arrays in, arrays out. It knows no file, price or project."""
