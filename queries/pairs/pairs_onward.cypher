// One step of each walk, the way that a relay faces: past those in $passable, which have no backup stage.
// A place is a backup and a zone that it has reached, as two digits in base $base.
UNWIND $places AS place
WITH $graph + place / $base AS backup_key, $graph + place % $base AS zone_key
MATCH (zone:RgZone {key: zone_key})<-[:LEAVES]-(passed:RgRelay)-[:FACES]->(beyond:RgZone)
WHERE passed.key IN $passable
WITH backup_key, zone_key, passed.key AS passed_key, passed.breaker AS breaker, beyond.key AS beyond_key
MATCH (backup:RgRelay {key: backup_key})
WHERE backup.breaker <> breaker
RETURN backup_key, zone_key, passed_key, breaker, beyond_key
