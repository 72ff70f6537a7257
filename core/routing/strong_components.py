"""The strong components of a forward star: the sets of nodes that can all reach one another."""

from ..network.low_links import strong_components

__all__ = ["strong_components"]
