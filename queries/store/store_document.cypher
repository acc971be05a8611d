// The parts of an audit or, where $audit is 0, of the study.
MATCH (d:RgDocument {graph: $graph, audit: $audit})
RETURN d.key, d.text ORDER BY d.key
