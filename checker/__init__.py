"""Pair verdicts, setting rules and trip sequences."""

from .auditor import Auditor, audit, check_pair
from .profile import Profile, pair_profile
from .remedy import remedied

__all__ = ["Auditor", "Profile", "audit", "check_pair", "pair_profile", "remedied"]
