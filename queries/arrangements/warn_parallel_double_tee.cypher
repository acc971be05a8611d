// 6.2 g: transformers that are teed to the two circuits of a double line must not run in parallel.
MATCH (unit:RgElement {graph: $graph})-[high:ADJACENT]->(tap:RgBus)
WHERE unit.kind = 'transformer' AND high.side = 0 AND high.loop IS NOT NULL AND tap.kv >= 3 AND tap.kv <= 110
WITH unit, tap.busbar AS tap_key, tap.site AS tap_site
MATCH (unit)-[low:ADJACENT]->(below:RgBus)
WHERE low.side > 0
WITH unit.key AS unit_key, tap_key, tap_site, below.busbar AS low_key
MATCH (:RgBus {key: tap_key})<-[:REACHES]-(circuit:RgCircuit)
WHERE circuit.tapped
WITH unit_key, tap_key, tap_site, low_key, circuit
MATCH (circuit)-[:REACHES]->(station:RgBus)
WHERE station.site <> tap_site AND NOT station.tee
WITH low_key, station.site AS site, collect(unit_key) AS members,
     min(circuit.key) <> max(circuit.key) AS two_circuits, min(tap_key) <> max(tap_key) AS two_taps
WHERE two_circuits AND two_taps
RETURN members
