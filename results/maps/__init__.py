"""Results at places: zones to group records by, and the files that GIS programs open."""
