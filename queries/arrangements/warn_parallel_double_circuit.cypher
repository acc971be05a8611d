// 6.2 f: two 110 or 66 kV circuits from one station of 220 kV or more should not run in parallel.
MATCH (near:RgBus)<-[:REACHES]-(circuit:RgCircuit {graph: $graph})
WHERE circuit.kv >= 66 AND circuit.kv <= 110 AND near.site_kv >= 220
WITH near.site AS site, circuit
MATCH (circuit)-[:REACHES]->(far:RgBus)
WHERE far.site <> site
WITH site, far.key AS far_key, collect(circuit.key) AS members,
     min(circuit.key) AS least, max(circuit.key) AS most
WHERE least <> most
RETURN members
