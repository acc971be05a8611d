// The primaries: each relay that faces away from a zone that the backup's walk has reached. Not one
// on the backup's own breaker, nor one on the only breaker by which the walk can enter that zone.
// A place is that only breaker (or 0), the backup and the zone, as three digits in base $base.
UNWIND $places AS place
WITH place / $base / $base AS only_entry,
     $graph + (place / $base) % $base AS backup_key,
     $graph + place % $base AS zone_key
MATCH (zone:RgZone {key: zone_key})<-[:LEAVES]-(met:RgRelay)
WITH only_entry, backup_key, met.key AS primary_key, met.breaker AS breaker
MATCH (backup:RgRelay {key: backup_key})
WHERE breaker <> backup.breaker AND breaker <> only_entry
RETURN backup_key, primary_key
