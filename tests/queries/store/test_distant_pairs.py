"""Pairs that only the wrong-trip test finds are kept and listed, but are no neighbours."""

from relaygraph.queries import open_store
from support.built_audits import INDUCED, built
from support.cli import run


def test_they_come_back_and_are_no_backups(store):
    study, audit = built()
    store.save(study, "induced")
    unprotected = store.query("induced", "no-backup")
    store.save_audit("induced", 1, audit)
    assert store.load_audit("induced")[1] == audit
    found = [(row["backup"], row["primary"]) for row in store.query("induced", "uncoordinated")]
    assert found == [("RC", "RA"), ("RC", "RB"), ("RD", "RA")]
    assert [row["backup"] for row in store.query("induced", "backups", "RB")] == ["RA"]
    assert store.query("induced", "no-backup") == unprotected
    assert "RA" in [row["relay"] for row in unprotected]


def test_one_can_be_accepted_and_its_report_names_the_rules_left_out(tmp_path):
    where = "--store", (path := str(tmp_path / "grid.db"))
    run("store", "save", INDUCED, "--name", "a", *where)
    assert (
        run("store", "accept", "a", "RC", "RA", "--clause", "5.3.2", "--reason", "r", *where).exit_code == 0
    )
    run("audit", "a", "--ignore", "PC", *where)
    with open_store(path) as store:
        accepted = {
            (row["backup"], row["primary"]): row["accepted"] for row in store.query("a", "uncoordinated")
        }
    assert (accepted["RC", "RA"], accepted["RD", "RA"]) == (True, False)
    run("store", "report", "a", "--out", tmp_path / "a.html", *where)
    assert "Without these rules: PC." in (tmp_path / "a.html").read_text("utf-8").partition("<h2>")[0]
