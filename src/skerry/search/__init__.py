"""The design space, and the exact search through it."""
