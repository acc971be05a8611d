// Every relay's walk starts in the zone of what it protects (5.2.2). A zone is a bus or an element with
// all that is adjacent to it without a relay in between, so tees and couplers are passed in one step.
MATCH (backup:RgRelay {graph: $graph})-[:PROTECTS]->(own)
WHERE backup.breaker IS NOT NULL
RETURN backup.key AS backup, own.zone AS zone
