// A second walk starts behind a relay that a source can feed backwards, if it has a non-directional
// stage that would pick up (7.2.11.2) or, with $latent, might be given one.
MATCH (backup:RgRelay {graph: $graph})-[:LEAVES]->(zone:RgZone)
WHERE backup.looks_behind OR ($latent AND (backup.phase_fed OR backup.earth_fed))
RETURN backup.key AS backup, zone.key AS zone, backup.phase_fed AS phase_fed, backup.earth_fed AS earth_fed
