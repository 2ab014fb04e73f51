"""Pure functions on arrays. The physics runs once for each part, never for each design."""
