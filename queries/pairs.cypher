// The primaries: each relay that faces away from a zone that the backup's walk has reached. Not one
// on the backup's own breaker, nor one on the only breaker by which the walk can enter that zone.
UNWIND $walks AS walk
MATCH (zone:RgZone {key: walk.zone})<-[:LEAVES]-(met:RgRelay)
WHERE met.breaker <> walk.own AND met.breaker <> walk.only_entry
RETURN DISTINCT walk.number AS number, met.key AS primary_key
