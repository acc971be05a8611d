// The relays in service that no other relay looks towards with an enabled current or distance stage.
// `behind` is null for a distant pair, which is no backup.
MATCH (relay:RgRelay {graph: $graph})
WHERE relay.breaker IS NOT NULL
  AND NOT EXISTS {
    MATCH (backup:RgRelay)-[pair:BACKS_UP]->(relay)
    WHERE NOT pair.behind AND (backup.settings CONTAINS '_current' OR backup.settings CONTAINS '_distance')
  }
RETURN relay.id AS id, relay.kv AS kv, relay.substation AS substation, relay.region AS region
