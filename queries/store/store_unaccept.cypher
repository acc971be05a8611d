// After a withdrawal the pair does not count as accepted, until an audit finds that it still is.
MATCH (:RgRelay {graph: $graph, id: $backup})-[pair:BACKS_UP]->(:RgRelay {id: $main})
WHERE pair.accepted
SET pair.accepted = false
