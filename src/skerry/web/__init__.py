"""The web page: a form over a project file. The studies do all checking and sizing."""
