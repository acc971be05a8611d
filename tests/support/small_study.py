"""A healthy two-line study as text, for tests that change one thing in it."""

from relaygraph.loader import read_study

TABLES = {
    "buses": "id,kv\nA,110\nB,110\nC,110\nD,10",
    "sources": "id,bus,x1_ohm,x0_ohm\nG,A,10,12",
    "lines": "id,from_bus,to_bus,length_km,x1_ohm\nAB,A,B,20,8\nBC,B,C,10,4",
    "relays": "id,bus,element,ct_ratio,vt_ratio,earth_ct_ratio\nR1,A,AB,600/5,110kV/100V,100/5\nR2,B,BC,,,",
    "stages": "relay,function,stage,pickup_a,time_s\nR1,phase_current,2,1200,0.6\nR2,phase_current,2,900,0.3",
}


def write(folder, **changed):
    """A table of None is left out."""
    for name, text in (TABLES | changed).items():
        if text is not None:
            (folder / f"{name}.csv").write_bytes(text if isinstance(text, bytes) else text.encode())
    return folder


def read(folder, **changed):
    """The study and its warnings as one text, but for that of relays without stages."""
    study, warnings = read_study(write(folder, **changed))
    return study, " ".join(each.say() for each in warnings if "without any" not in each.say())
