// 6.2 d: stations should not be fed one through another, level after level. The standard gives no
// number. Here it is three radial circuits in series at one voltage.
MATCH (sending:RgBus)<-[sends:REACHES]-(middle:RgCircuit {graph: $graph})
WHERE NOT sends.feeds AND NOT middle.meshed AND middle.kv >= 3 AND middle.kv <= 110
WITH sending, middle
MATCH (above:RgCircuit)-[supplies:REACHES]->(sending)
WHERE supplies.feeds AND NOT above.meshed
WITH above, middle
MATCH (above)-[begins:REACHES]->(:RgBus)
WHERE NOT begins.feeds
WITH above.key AS above_key, middle
MATCH (middle)-[delivers:REACHES]->(receiving:RgBus)
WHERE delivers.feeds
WITH above_key, middle.key AS middle_key, receiving
MATCH (receiving)<-[continues:REACHES]-(below:RgCircuit)
WHERE NOT continues.feeds AND NOT below.meshed
RETURN [above_key, middle_key, below.key] AS members
