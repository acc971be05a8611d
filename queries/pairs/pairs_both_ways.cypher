// A switch's relay with only non-directional stages faces neither way, so its walk starts behind it too.
UNWIND $relays AS relay_key
MATCH (backup:RgRelay {key: relay_key})-[:LEAVES]->(zone:RgZone)
RETURN backup.key AS backup, zone.key AS zone
