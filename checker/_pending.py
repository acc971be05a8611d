# TEMPORARY, never committed for long: stands in for parts that have not landed.
from types import SimpleNamespace

try:
    from .loss import losses
except ImportError:

    def losses(study, grid, points):
        return [SimpleNamespace(loss=None, watched=frozenset())] * len(points)


try:
    from .register import notices
except ImportError:

    def notices(*a):
        return ()


try:
    from .rules import Context, RuleSet, affected, relay_findings, study_findings
except ImportError:

    class Context:
        def __init__(self, *a):
            pass

        def with_study(self, s):
            return self

    def RuleSet(**k):
        return None

    def affected(*a):
        return set()

    def relay_findings(*a):
        return {}

    def study_findings(*a):
        return []
