"""A passing and a failing case for each rule on devices. The arithmetic is on the networks of grids.py."""

from math import sqrt

from relaygraph.model import Switch

from .grids import (
    B_LEAST,
    B_LEAST_EARTH,
    L_BUS_LEAST,
    L_LEAST_EARTH,
    RADIAL,
    RESISTOR,
    TWO_SOURCES,
    Fixture,
    both,
    buses,
    doubled,
    either,
    relay,
    stage,
)

FIXTURES = []


class On:
    """One device at one place, with some items that every case shares."""

    def __init__(self, kind, at, net=RADIAL, **items):
        self.make = lambda net=net, **more: net.device(kind, at, **items | more)

    def limit(self, code, item, good, bad, limit, **more):
        FIXTURES.extend(both(code, lambda x: self.make(**{item: x}, **more), good, bad, limit))

    def range(self, code, item, least, most, **more):
        self.limit(code, item, least, least * 0.99, least, **more)
        self.limit(code, item, most, most * 1.01, most, **more)

    def senses(self, code, item, measured, good, bad, limit):
        FIXTURES.extend(
            both(code, lambda x: self.make(**{item: x}), good, bad, limit, lambda x: measured / x)
        )

    def flag(self, code, item, **more):
        FIXTURES.extend(either(code, *(self.make(**{item: x}, **more) for x in (1, 0))))


SET = RADIAL.add(
    stage("RA pc2", 1200, 0.5), stage("RA pc3", 500, 1.5), stage("RB pc2", 700, 0.3),
    stage("RB pc3", 300, 1.8), stage("RF pc3", 300, 0.6), stage("RT pc3", 300, 1.2),
)  # fmt: skip
# At B, weak. One phase to earth draws less than two phases. A two-phase fault has I2 = E / 2 Z1.
B_SINGLE_PHASE, B_NEGATIVE = 180_000 / (60 + 50), 60_000 / 60

On("distance", "RA").limit("ED10", "compensation", 0.7, 0.71, 1.05 * 2 / 3)

on = On("line_differential", "RA")
on.senses("LD01", "pickup_a", B_SINGLE_PHASE, 1090, 1091, 1.5)
on.range("LD02", "earth_pickup_a", 300, 600)
on.limit("LD03", "pickup_a", 600, 610, 600, shared_pickup=1)

on = On("vt_failure", "RA", SET)
on.limit("VT01", "pickup_a", 209, 208, 1.1 * 190)
on.senses("VT02", "pickup_a", B_LEAST, 1150, 1160, 1.5)
on.limit("VT03", "earth_pickup_a", 300, 310, 300)
on.limit("VT04", "time_s", 0.5, 0.4, 0.5)

on = On("cable_overload", "RA", SET.edit("AB", thermal_limit_a=400))
on.limit("CO01", "alarm_a", 190, 180, 190)
on.limit("CO02", "overload_a", 440, 430, 1.1 * 400)
on.limit("CO03", "time_s", 2, 1.8, 1.8)

on = On("reclosing", "RA")
on.flag("GE12", "accelerated")
on.limit("AR02", "time_s", 0.6, 0.5, 0.5)
on.limit("AR03", "second_time_s", 5, 4, 5)
on.limit("AR04", "time_s", 1, 0.9, 1, net=doubled(TWO_SOURCES), dead_line_check=1)
on.limit("AR05", "time_s", 1.5, 1.4, 1.5, large_plant=1)
on.limit("AR07", "angle_deg", 30, 35, 30)
FIXTURES += either(
    "AR08", on.make(net=RADIAL.edit("AB", kind="mixed")), on.make(net=RADIAL.edit("AB", kind="cable"))
)
on.flag("AR09", "sequential", pre_accelerated=1)
on.limit("AR10", "acceleration_a", 209, 200, 1.1 * 190)
on.limit("AR11", "earth_acceleration_time_s", 0.1, 0, 0.1)
on = On("reclosing", "RA", TWO_SOURCES.add(stage("RA2 pd2", 15, 0.6), stage("RA2 pd3", 40, 2)))
on.limit("AR01", "time_s", 1.1, 1.0, 0.6 + 0.3 + 0.3 - 0.1, closing_time_s=0.1)
on.flag("AR06", "synchronism_check")
on.flag("AR12", "synchronism_check", dead_line_check=1)

on = On("busbar", "B", SET, ct_rated_a=600)
on.senses("BB01", "pickup_a", B_SINGLE_PHASE, 810, 820, 2)
On("busbar", "L", RESISTOR).senses("BB01", "pickup_a", L_LEAST_EARTH, 490, 500, 2)
on.limit("BB02", "pickup_a", 209, 200, 1.1 * 190)
on.range("BB03", "restraint", 0.3, 0.7)
on.range("BB04", "ct_failure_a", 30, 60)
on.limit("BB05", "ct_failure_time_s", 2, 1.8, 1.8)
on.range("BB06", "ct_alarm_a", 12, 60)
on.range("BB07", "undervoltage_pu", 0.6, 0.7)
on.range("BB08", "negative_voltage_v", 4, 12)
on.range("BB09", "zero_voltage_v", 4, 12)
on.limit("BB10", "coupler_failure_a", 60, 50, 60)
on.senses("BB11", "coupler_failure_a", B_SINGLE_PHASE, 1090, 1100, 1.5)
on.range("BB12", "coupler_failure_time_s", 0.2, 0.25)
FIXTURES += either("BB13", on.make(), on.make(net=RADIAL.add(stage("RA pc1", 3900))))

on = On("breaker_failure", "RA", unbalance_a=50)
on.senses("BF01", "pickup_a", B_LEAST, 1330, 1340, 1.3)
on.limit("BF02", "pickup_a", 209, 200, 1.1 * 190)
on.limit("BF03", "earth_pickup_a", 55, 50, 55)
on.limit("BF04", "negative_pickup_a", 55, 50, 55)
on.senses("BF05", "earth_pickup_a", B_LEAST_EARTH, 1060, 1070, 1.3)
on.senses("BF06", "negative_pickup_a", B_NEGATIVE, 760, 770, 1.3)
# Strong, A keeps half its voltage for three phases at B, and has a quarter as U2 for two.
on.limit("BF07", "undervoltage_pu", 0.6, 0.5, 0.5)
on.limit("BF08", "negative_voltage_v", 14, 15, 0.25 * 100 / sqrt(3))
on.range("BF09", "coupler_time_s", 0.25, 0.35)
on.range("BF10", "time_s", 0.25, 0.6)

COUPLER = RADIAL.add(
    buses=buses(110, "B2"),
    switches=[Switch(id="K", from_bus="B", to_bus="B2", closed=False)],
    relays=[relay("RK", "B", "K")],
)
on = On("coupler_charging", "RK", COUPLER)
on.senses("CC01", "pickup_a", B_LEAST, 1150, 1160, 1.5)
on.senses("CC02", "earth_pickup_a", B_SINGLE_PHASE, 1090, 1100, 1.5)
on.limit("CC03", "time_s", 0, 0.2, 0)

on = On("neutral_gap", "RT")
on.range("TR12", "gap_pickup_a", 40, 100)
on.range("TR13", "time_s", 0.3, 0.5)
on.range("TR14", "zero_voltage_v", 150, 180)
on.range("TR15", "zero_voltage_v", 120, 120, star_vt=1)
on.range("TR16", "zero_voltage_time_s", 0.3, 0.5)

RECLOSING = SET.device("reclosing", "RA", time_s=1.2)
on = On(
    "auto_transfer", "B", RECLOSING.device("capacitor", "B", undervoltage_pu=0.4, undervoltage_time_s=2.2)
)
on.range("AT01", "undervoltage_pu", 0.15, 0.3)
on.range("AT02", "live_voltage_pu", 0.6, 0.7)
on.limit("AT03", "time_s", 1.8, 1.5, 1.5)
on.limit("AT03", "time_s", 3, 2.5, 1.5 + 1.2, waits_for_reclosing=1)
on.limit("AT04", "undervoltage_pu", 0.3, 0.4, 0.4)
on.limit("AT05", "time_s", 2.5, 2.2, 2.2)
on.range("AT06", "close_time_s", 0.1, 0.5, sheds_load=1)
on.limit("AT07", "acceleration_a", 440, 400, 1.1 * 400, max_load_a=400)
on.senses("AT08", "acceleration_a", B_LEAST, 1150, 1160, 1.5)
on.range("AT09", "acceleration_time_s", 0.2, 0.3, load_side=1)

on = On("fault_separation", "B", RECLOSING)
on.limit("SP01", "pickup_a", 220, 200, 1.1 * 200, max_load_a=200)
on.limit("SP02", "zero_voltage_v", 11, 10, 1.1 * 10, unbalance_v=10)
on.range("LG04", "line_undervoltage_v", 65, 70)
on.range("LG05", "zero_voltage_v", 10, 15)
on.range("LG06", "zero_voltage_v", 8, 10, star_vt=1)
on.range("LG07", "zero_voltage_v", 150, 180, unearthed=1)
on.range("LG08", "zero_voltage_v", 120, 120, unearthed=1, star_vt=1)
on.range("LG09", "gap_pickup_a", 40, 100)
on.limit("LG10", "time_s", 1, 1.2, 1.2)
on.limit("LG11", "time_s", 0.5, 0.4, 0.3 + 0.2)

on = On("system_separation", "L", SET)
on.range("LG01", "underfrequency_hz", 48, 49)
on.range("LG02", "frequency_time_s", 0.2, 0.5)
on.limit("LG03", "voltage_time_s", 0.9, 0.6, 0.6)

on = On("reactor", "L", rated_a=200)
on.range("RE01", "differential_a", 60, 100)
on.range("RE02", "instantaneous_a", 600, 1000)
on.senses("RE03", "instantaneous_a", L_BUS_LEAST, 5700, 5720, 1.3)
on.range("RE04", "overcurrent_a", 300, 400)
on.range("RE05", "overcurrent_time_s", 0.5, 1)
on.range("RE06", "overload_a", 220, 240)
on.range("RE07", "overload_time_s", 4, 6)

on = On(
    "capacitor", "L", SET, rated_a=200, parallel_units=20, series_groups=2, rated_phase_v=100,
    unit_rated_a=10, failed_fraction=0.5, unbalance_v=2, unbalance_a=2,
)  # fmt: skip
on.range("CA01", "instantaneous_a", 600, 1000)
on.range("CA02", "instantaneous_time_s", 0.1, 0.2)
on.senses("CA03", "instantaneous_a", L_BUS_LEAST, 3700, 3720, 2)
on.range("CA04", "overcurrent_a", 300, 400)
on.range("CA05", "overcurrent_time_s", 0.3, 1)
on.limit("CA06", "overvoltage_pu", 1.03, 1.04, 1.1 * 0.94, reactor_ratio=0.06)
on.limit("CA07", "overvoltage_time_s", 60, 61, 60)
on.range("CA08", "undervoltage_pu", 0.2, 0.5)
on.limit("CA09", "undervoltage_time_s", 0.9, 0.8, 0.6 + 0.3)
on.range("CA10", "blocking_current_a", 100, 160)
# Table 7 with M = 20 and N = 2. K is 120 × 0.1 / (1.1 × 4) = 2.7, so 3; for the bridge 120 / 44, so 3;
# between two stars 240 / 77 = 3.1, so 3.
for upper, lower, item in (("CA11", "CA12", "open_delta_v"), ("CA13", "CA14", "differential_v")):
    on.limit(upper, item, 8.3, 8.4, 3 * 3 * 100 / (6 * 17 + 6), fused=1)
    on.limit(upper, item, 2.4, 2.5, 3 * 0.5 * 100 / (6 * (10 + 0.5) - 1))
    on.limit(lower, item, 3, 2.9, 1.5 * 2)
on.limit("CA15", "bridge_a", 16, 17, 3 * 20 * 3 * 10 / (6 * 14 + 24), fused=1)
on.limit("CA15", "bridge_a", 4.8, 4.9, 3 * 20 * 0.5 * 10 / (6 * (10 + 1) - 4))
on.limit("CA16", "bridge_a", 3, 2.9, 1.5 * 2)
on.limit("CA17", "neutral_a", 8.2, 8.3, 3 * 20 * 3 * 10 / (12 * 17 + 15), fused=1)
on.limit("CA17", "neutral_a", 2.4, 2.5, 3 * 20 * 0.5 * 10 / (12 * (10 + 0.5) - 2.5))
on.limit("CA18", "neutral_a", 3, 2.9, 1.5 * 2)
on.range("CA19", "unbalance_time_s", 0.1, 0.2)

on = On("distributed_generation", "RA", RECLOSING)
on.limit("DG01", "separation_time_s", 1, 1.2, 1.2)
on.limit("DG02", "voltage_time_s", 2.2, 2.1, 2 + 0.2, generator_voltage_time_s=2)
on.limit("DG03", "frequency_time_s", 0.4, 0.3, 0.2 + 0.2, generator_frequency_time_s=0.2)
FIXTURES += [
    Fixture("DG04", "pass", on.make().add(stage("RA pc1", 3900)), 3, 3),
    Fixture("DG04", "fail", on.make(), 2, 3),
    *either("DG05", on.make(net=SET.device("reclosing", "RA", dead_line_check=1)), on.make()),
]

on = On("earth_fault_selector", "L")
on.senses("WF13", "zero_voltage_v", 100, 66, 67, 1.5)
on.limit("WF14", "time_s", 0.5, 0.6, 0.5)
on.limit("WF15", "incomer_time_s", 1, 1.1, 1)
on.limit("WF16", "all_sides_time_s", 1.5, 1.6, 1.5)

on = On("fault_recorder", "RA", unbalance_a=50, unbalance_v=2)
on.senses("FR01", "step_current_a", B_LEAST, 430, 440, 4)
on.limit("FR02", "pickup_a", 209, 200, 1.1 * 190)
on.limit("FR03", "negative_pickup_a", 55, 50, 55)
on.limit("FR04", "earth_pickup_a", 55, 50, 55)
on.senses("FR05", "negative_pickup_a", B_NEGATIVE, 500, 510, 2)
on.senses("FR06", "earth_pickup_a", B_LEAST_EARTH, 690, 700, 2)
on.limit("FR07", "step_voltage_pu", 0.1, 0.15, 0.1)
on.limit("FR08", "negative_voltage_v", 2.2, 2, 2.2)
on.limit("FR09", "zero_voltage_v", 2.2, 2, 2.2)
on.range("FR10", "frequency_rate_hz_s", 0.1, 0.2)
