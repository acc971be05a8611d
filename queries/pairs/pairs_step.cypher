// One step of each walk: up to the relays that face back at it. `walk.py` drops the steps that another
// relay on the same breaker bars. A walk never passes the breaker that it started from.
// A place is a backup and a zone that it has reached, as two digits in base $base.
UNWIND $places AS place
WITH $graph + place / $base AS backup_key, $graph + place % $base AS zone_key
MATCH (zone:RgZone {key: zone_key})<-[:FACES]-(passed:RgRelay)-[:LEAVES]->(beyond:RgZone)
WITH backup_key, zone_key, passed.key AS passed_key, passed.breaker AS breaker, beyond.key AS beyond_key
MATCH (backup:RgRelay {key: backup_key})
WHERE backup.breaker <> breaker
RETURN backup_key, zone_key, passed_key, breaker, beyond_key
