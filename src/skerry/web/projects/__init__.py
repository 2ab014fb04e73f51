"""Keeps the page's projects as folders, and changes them. Nothing here draws anything."""
