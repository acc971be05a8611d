"""Compares the phasors of `faults.calculate` with a reference's."""

import numpy as np


def assert_same_phasors(study, result, reference, *, share, amperes):
    """`reference` has each relay's three currents and voltages (kV); `share` is of the largest or the rated."""
    largest = max(abs(currents).max() for currents, _ in reference.values())
    for relay in result.relays:
        currents, kilovolts = reference[relay.id]
        where = f"{relay.id} at {result.fault}"
        np.testing.assert_allclose(
            relay.phase_currents_a, currents, 0, amperes + share * largest, err_msg=where
        )
        assert abs(relay.phase_current_a - abs(currents).max()) <= amperes + share * largest, where
        assert abs(relay.earth_current_a - abs(currents.sum())) <= 3 * (amperes + share * largest), where
        error = np.array(relay.phase_voltages_kv) - kilovolts
        # In an unearthed part that is not faulted, only stray admittance fixes the neutral.
        if relay.earth_current_a < 1 and study.relay[relay.id].bus != result.fault.on:
            error -= error.mean()
        assert abs(error).max() <= share * study.bus[study.relay[relay.id].bus].kv, where
