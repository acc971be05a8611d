import pytest

from relaygraph.loader.grids.common.relays import propose_relays
from relaygraph.model import Bus, Line, Source, Study, Transformer


@pytest.mark.parametrize("in_service", [True, False])
def test_a_spare_transformer_gets_the_relays_of_its_twin(in_service):
    plate = {"hv_bus": "H", "lv_bus": "L", "sn_mva": 40.0, "uk_hl_pct": 10.5, "vector_group": "YNd11"}
    study = Study(
        buses=(Bus(id="H", kv=110), Bus(id="L", kv=10), Bus(id="F", kv=10)),
        sources=(Source(id="S", bus="H", x1_ohm=10.0),),
        lines=(Line(id="LF", from_bus="L", to_bus="F", length_km=3.0, x1_ohm=1.0),),
        transformers=(Transformer(id="T1", **plate), Transformer(id="T2", in_service=in_service, **plate)),
    )
    relays = propose_relays(study, (), (), everywhere=True)
    assert {each.bus: each.faces for each in relays if each.element == "T2"} == {"H": "element", "L": "bus"}
