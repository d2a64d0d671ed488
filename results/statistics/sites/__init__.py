"""The hazard at many sites: reading it, integrating over it, and placing an inventory in it."""
