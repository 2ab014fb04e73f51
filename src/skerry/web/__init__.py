"""The web page: a workbench over project folders. The studies do all checking and sizing."""
