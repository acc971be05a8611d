import shutil

import pytest

from relaygraph.queries import open_store
from support.neo4j_server import USER

ON_SERVER = pytest.mark.xdist_group("neo4j")


@pytest.fixture(params=["file", pytest.param("neo4j", marks=ON_SERVER)])
def address(request, tmp_path):
    """What --store takes."""
    return (
        str(tmp_path / "电网 it's.db") if request.param == "file" else request.getfixturevalue("server").uri
    )


@pytest.fixture(params=["file", *(pytest.param(kind, marks=ON_SERVER) for kind in ("neo4j", "py2neo"))])
def target(request, tmp_path):
    """What `open_store` takes."""
    if request.param == "file":
        yield tmp_path / "grid.db"
        return
    server = request.getfixturevalue("server")
    if request.param == "neo4j":
        yield server.uri
        return
    graph = pytest.importorskip("py2neo").Graph(server.uri, auth=(USER, server.password))
    yield graph
    graph.service.connector.close()


@pytest.fixture(scope="session")
def east_file(tmp_path_factory, radial):
    """To be copied, which is far quicker than a first save."""
    with open_store(path := tmp_path_factory.mktemp("east") / "grid.db") as saved:
        saved.save(radial, "east", by="first")
    return path


@pytest.fixture
def east(address, radial, request):
    """An open store, in which `radial` is east@1."""
    with open_store(address) as opened:
        if opened.exists:
            opened.save(radial, "east", by="first")
        else:
            shutil.copyfile(request.getfixturevalue("east_file"), address)
        yield opened


@pytest.fixture
def store(target):
    with open_store(target) as opened:
        yield opened
