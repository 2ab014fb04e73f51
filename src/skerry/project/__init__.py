"""The project file: frozen models, and errors that point into the file."""
