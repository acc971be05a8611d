// More primaries: the relays in $two_way, non-directional and on a switch, which face a zone that the
// backup's walk has reached. Each protects the bus behind it too. Places are those of pairs.cypher.
UNWIND $places AS place
WITH place / $base / $base AS only_entry,
     $graph + (place / $base) % $base AS backup_key,
     $graph + place % $base AS zone_key
MATCH (zone:RgZone {key: zone_key})<-[:FACES]-(met:RgRelay)
WHERE met.key IN $two_way
WITH only_entry, backup_key, met.key AS primary_key, met.breaker AS breaker
MATCH (backup:RgRelay {key: backup_key})
WHERE breaker <> backup.breaker AND breaker <> only_entry
RETURN backup_key, primary_key
