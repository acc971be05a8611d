"""Pair verdicts, setting rules and trip sequences."""

from .auditor import Auditor, audit, check_pair
from .diff import Diff, compare
from .profile import Profile, pair_profile
from .remedy import remedied
from .sequence import TripSequence, trip_sequence

__all__ = [
    "Auditor",
    "Diff",
    "Profile",
    "TripSequence",
    "audit",
    "check_pair",
    "compare",
    "pair_profile",
    "remedied",
    "trip_sequence",
]
