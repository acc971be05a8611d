// The pairs that an outage of $element touches: it is at the backup's bus, at the primary's bus, or at a
// far end of what the primary protects (7.1.3).
MATCH (:RgElement {graph: $graph, id: $element})-[:ADJACENT]->(:RgBus)<-[:AT_BUS]-(backup:RgRelay)
MATCH (backup)-[pair:BACKS_UP]->(main:RgRelay)
RETURN backup.id AS backup, main.id AS main, pair.verdict AS verdict, pair.accepted AS accepted,
       pair.margin_s AS margin_s
UNION
MATCH (:RgElement {graph: $graph, id: $element})-[:ADJACENT]->(:RgBus)<-[:AT_BUS]-(main:RgRelay)
MATCH (backup:RgRelay)-[pair:BACKS_UP]->(main)
RETURN backup.id AS backup, main.id AS main, pair.verdict AS verdict, pair.accepted AS accepted,
       pair.margin_s AS margin_s
UNION
MATCH (:RgElement {graph: $graph, id: $element})-[:ADJACENT]->(bus:RgBus)
WITH bus
MATCH (bus)<-[:ADJACENT]-(neighbour:RgElement)
WITH DISTINCT neighbour.zone AS zone_key
MATCH (backup:RgRelay)-[pair:BACKS_UP]->(main:RgRelay)-[:FACES]->(:RgZone {key: zone_key})
RETURN backup.id AS backup, main.id AS main, pair.verdict AS verdict, pair.accepted AS accepted,
       pair.margin_s AS margin_s
