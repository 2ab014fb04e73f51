"""Bytes to tables, and tables to weather and series on one time axis."""
