// Every relay's walk starts in the zone that it faces (5.2.2). A zone is a bus or an element with all
// that is joined to it without a relay in between, so tees and couplers are passed in one step.
MATCH (backup:RgRelay {graph: $graph})-[:FACES]->(zone:RgZone)
RETURN backup.key AS backup, zone.key AS zone
