MATCH (:RgRelay {graph: $graph})-[pair:BACKS_UP]->(:RgRelay)
DELETE pair
