"""What stands behind `engine/jit.py`: numba, arranged to compile sooner and to load sooner.

This is the only place that extends numba's own classes.
"""
