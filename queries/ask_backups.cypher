// The relays that look towards those in $relays and back them up: one level of a chain of backups.
MATCH (backup:RgRelay)-[pair:BACKS_UP]->(main:RgRelay {graph: $graph})
WHERE main.id IN $relays AND NOT pair.behind
RETURN backup.id AS backup, main.id AS main, pair.verdict AS verdict, pair.accepted AS accepted,
       pair.margin_s AS margin_s
