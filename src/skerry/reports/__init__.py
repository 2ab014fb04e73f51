"""Results as terminal text and as files. Nothing is computed here."""
