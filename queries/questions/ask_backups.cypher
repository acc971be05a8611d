// The relays that look towards those in $relays and back them up: one level of a chain of backups.
// A pair that is `full` only because the backup's stages are all disabled is no link.
// `behind` is null for a distant pair, which is no backup.
MATCH (backup:RgRelay)-[pair:BACKS_UP]->(main:RgRelay {graph: $graph})
WHERE main.id IN $relays AND NOT pair.behind
  AND (pair.verdict IS NULL OR pair.verdict <> 'full'
       OR backup.settings CONTAINS '_current' OR backup.settings CONTAINS '_distance')
RETURN backup.id AS backup, main.id AS main, pair.verdict AS verdict, pair.accepted AS accepted,
       pair.margin_s AS margin_s
