"""The new links that would help a network most."""

from ..network.demand import Trips, trips_along
from ..network.demand import shared_among_nodes as node_weights
from .barriers import Barriers
from .candidates import Candidates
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
