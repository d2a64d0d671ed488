"""Tasks: which can start, what they tell the driver, and why they failed."""
