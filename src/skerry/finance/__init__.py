"""What parts cost over a project's years. The search and every result price a design here."""
