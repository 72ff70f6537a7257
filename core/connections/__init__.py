"""The new links that would help a network most."""

from .barriers import Barriers
from .candidates import Candidates
from .demand import Trips, node_weights, trips_along
from .proposals import Proposals
from .ranking import Goal, Link, Objective, Ranking, rank_connections
from .routes import Routes
from .straight import StraightLinks

__all__ = [
    "Barriers",
    "Candidates",
    "Goal",
    "Link",
    "Objective",
    "Proposals",
    "Ranking",
    "Routes",
    "StraightLinks",
    "Trips",
    "node_weights",
    "rank_connections",
    "trips_along",
]
