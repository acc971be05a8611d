// Where the walks start (5.2.2). A zone is a bus or an element with all that is joined to it without
// a relay in between, so tees, couplers and elements without relays are passed in one step.
// Every relay walks ahead. It also walks behind if a source can feed it backwards and it has a
// non-directional stage (7.2.11.2), or with $latent might be given one.
MATCH (backup:RgRelay {graph: $graph})-[:FACES]->(zone:RgZone)
RETURN backup.key AS backup, false AS behind, backup.breaker AS breaker, zone.key AS zone
UNION ALL
MATCH (backup:RgRelay {graph: $graph})-[:LEAVES]->(zone:RgZone)
WHERE backup.looks_behind OR ($latent AND (backup.phase_fed OR backup.earth_fed))
RETURN backup.key AS backup, true AS behind, backup.breaker AS breaker, zone.key AS zone
