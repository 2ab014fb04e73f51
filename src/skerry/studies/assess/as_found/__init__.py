"""From a log to a project: the values that the log supports, and how well they replay it."""
