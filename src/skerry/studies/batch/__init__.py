"""Sizes many sites."""
