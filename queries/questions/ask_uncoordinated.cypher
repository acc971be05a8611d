// The pairs that the latest audit found not coordinated or could not check, with either relay in
// $region. A $region of '' means everywhere.
MATCH (backup:RgRelay {graph: $graph})-[pair:BACKS_UP]->(main:RgRelay)
WHERE pair.verdict IN ['none', 'unknown']
  AND ($region = '' OR backup.region = $region OR main.region = $region)
RETURN backup.id AS backup, main.id AS main, pair.verdict AS verdict, pair.accepted AS accepted,
       pair.margin_s AS margin_s
