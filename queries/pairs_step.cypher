// One step of each walk: pass the relays that face back at it, unless another relay on the same
// breaker faces away. A walk never passes the breaker that it started from.
UNWIND $walks AS walk
MATCH (zone:RgZone {key: walk.zone})<-[:FACES]-(passed:RgRelay)-[:LEAVES]->(beyond:RgZone)
WHERE NOT passed.opposed AND passed.breaker <> walk.own
RETURN walk.number AS number, zone.key AS zone, passed.breaker AS breaker, beyond.key AS beyond
