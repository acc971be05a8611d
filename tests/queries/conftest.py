import pytest


@pytest.hookimpl(trylast=True)
def pytest_collection_modifyitems(items):
    """A server that has started anew must compile every query again, so its killing comes last."""
    items.sort(key=lambda item: "test_a_server_killed" in item.name)
