// The pairs that a change to $relay's settings touches: those in which it is the backup or the primary,
// and those whose primary it covers for, being on the same breaker and facing the same way.
MATCH (:RgRelay {graph: $graph, id: $relay})-[pair:BACKS_UP]->(main:RgRelay)
RETURN $relay AS backup, main.id AS main, pair.verdict AS verdict, pair.accepted AS accepted,
       pair.margin_s AS margin_s
UNION
MATCH (changed:RgRelay {graph: $graph, id: $relay})-[:FACES]->(zone:RgZone)
WITH zone, changed.breaker AS breaker
MATCH (backup:RgRelay)-[pair:BACKS_UP]->(main:RgRelay)-[:FACES]->(zone)
WHERE main.breaker = breaker
RETURN backup.id AS backup, main.id AS main, pair.verdict AS verdict, pair.accepted AS accepted,
       pair.margin_s AS margin_s
