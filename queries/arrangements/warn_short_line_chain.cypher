// 6.1 f: short lines should not follow one another, in a string or a ring. The standard gives no
// length. Here a circuit is short below 5 km from 66 kV up, 3 km from 20 kV up, and 1 km below that.
MATCH (near:RgCircuit {graph: $graph})-[arrives:REACHES]->(middle:RgBus)
WHERE near.kv >= 3 AND near.kv <= 110 AND arrives.feeds AND NOT middle.tee
WITH near, middle, CASE WHEN near.kv >= 66 THEN 5.0 WHEN near.kv >= 20 THEN 3.0 ELSE 1.0 END AS short_km
WHERE near.length_km < short_km
MATCH (middle)<-[:REACHES]-(far:RgCircuit)-[leads:REACHES]->(beyond:RgBus)
WHERE far.key <> near.key AND far.length_km < short_km AND leads.feeds AND beyond.key <> middle.key
WITH near, far.key AS far_key, beyond.key AS beyond_key, beyond.tee AS tee
WHERE NOT tee
MATCH (near)-[:REACHES]->(own:RgBus)
WITH near.key AS near_key, far_key, beyond_key, collect(own.key) AS own_keys
WHERE NOT beyond_key IN own_keys
RETURN [near_key, far_key] AS members
