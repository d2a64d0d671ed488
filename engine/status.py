"""Why a case has no answer."""

from enum import IntEnum


class Status(IntEnum):
    """The values of a store's status variables. A number never changes its meaning."""

    OK = 0
    NOT_COMPUTED = 1
    """The run has not reached this case."""
    INVALID_INPUT = 2
    """A sampled or derived value lies outside its valid range, or the geometry is impossible."""
    STATICALLY_UNSTABLE = 3
    """The system fails with no earthquake."""
    NO_SOLUTION = 4
    """The model's equations have no solution for these inputs."""
    NOT_CONVERGED = 5
    """The solver did not reach its accuracy."""
    OUTSIDE_SPECTRUM = 6
    """The elastic spectrum does not reach the system's period, or ends before it meets the capacity curve."""
    OUTSIDE_CYCLIC_TABLE = 7
    """The cyclic demand spectrum does not reach the system's period or threshold."""
    EXCESSIVE_STRAIN = 8
    """The soil is strained beyond the limit up to which its response is trusted."""
    TOPPLED = 9
    """The record tilts the wall until it falls."""
    NOT_CHOSEN = 10
    """The case lies outside its step's budget, and was not run. It is no failure."""
    DISTORTED = 11
    """The record moves the works further than the model can follow."""
