"""What dynamic finite elements would give, from a coarse free field and a sliding block. It is fitted."""
