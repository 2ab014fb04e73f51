"""The project files that `skerry init` copies."""
