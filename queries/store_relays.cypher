MATCH (relay:RgRelay {graph: $graph})
RETURN relay.id, relay.key
