"""An `outputs` key for an analysis that gives several variables, and the output that every wall has."""

from typing import Annotated, Literal

from pydantic import Field

from ...studies.declarations import Option, Output

CRITICAL_COEFFICIENT = Output("critical_coefficient", "g", "horizontal acceleration at which the wall yields")


def outputs_option(names: tuple[str, ...]) -> Option:
    """A list of the variables to keep, which is by default all of them."""
    return Option(
        "outputs",
        Annotated[list[Literal[names]], Field(min_length=1)],  # type: ignore[valid-type]
        "the variables to keep",
        default=list(names),
    )
