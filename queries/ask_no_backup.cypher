// The relays in service that no other relay looks towards.
MATCH (relay:RgRelay {graph: $graph})
WHERE relay.breaker IS NOT NULL
  AND NOT EXISTS { MATCH (:RgRelay)-[pair:BACKS_UP]->(relay) WHERE NOT pair.behind }
RETURN relay.id AS id, relay.kv AS kv, relay.substation AS substation, relay.region AS region
