"""What dynamic finite elements would give, with its scatter, from a formula that is fitted to them."""

from .declaration import BEST_ESTIMATE

MODELS = (BEST_ESTIMATE,)
