"""A fault on the overview's diagram, opened from its link."""

from math import sqrt
from pathlib import Path

from streamlit.testing.v1 import AppTest

from relaygraph.checker import Auditor
from relaygraph.dashboard import launch, network
from relaygraph.model import Bus, Line, Relay, Source, Stage, Study


def test_a_fault_shows_its_current_and_then_its_trip(monkeypatch):
    study = Study(
        buses=(Bus(id="A", kv=10), Bus(id="B", kv=10)),
        sources=(Source(id="G", bus="A", x1_ohm=1),),
        lines=(Line(id="L", from_bus="A", to_bus="B", length_km=5, x1_ohm=2),),
        relays=(Relay(id="R", element="L", bus="A"),),
        stages=(Stage(relay="R", function="phase_current", stage=1, pickup_a=1000, time_s=0.5),),
    )
    drawn = []
    monkeypatch.setattr(launch, "setups", [launch.Setup(Auditor(study), None, "en")])
    monkeypatch.setattr(network, "viewer", lambda key, data, on_event: drawn.append(data["svg"]))
    app = AppTest.from_file(str(Path(launch.__file__).with_name("app.py")), default_timeout=60)
    app.query_params.update(page="overview", fault="L", fault_at="50", step="nonsense")
    assert not app.run().exception
    assert f">{10.5 / sqrt(3) / (1 + 2 / 2):.2f}<" in drawn[-1]
    assert "dasharray" not in drawn[-1]
    assert "25 % from A" in next(each for each in app.selectbox if each.label == "Place").options

    assert not app.button(key="step_later").click().run().exception
    assert "dasharray" in drawn[-1]
    assert 'class="note"' not in drawn[-1]
    text = "".join(each.proto.body for each in app.get("html"))
    assert "cleared at 0.5 s" in text
    assert "Without supply: B." in text
