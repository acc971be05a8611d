"""Asks the graph for all that an audit needs of it."""

from typing import Any

from ..model import Pair, Study


def graph_facts(study: Study, store: object, *, aside: bool) -> tuple[tuple[Pair, ...], Any]:
    from ..queries import find_pairs

    return find_pairs(study, store=store, latent=True), ()
