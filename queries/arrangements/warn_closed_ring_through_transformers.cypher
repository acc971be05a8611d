// 6.1 a again: lines of one voltage that tie together the low sides of one station's transformers.
MATCH (element:RgElement {graph: $graph})-[link:ADJACENT]->(bus:RgBus)
WHERE link.loop IS NOT NULL
WITH link.loop AS mesh, max(bus.kv) AS top_kv,
     min(CASE WHEN element.kind = 'line' THEN bus.kv END) AS least_kv,
     max(CASE WHEN element.kind = 'line' THEN bus.kv END) AS most_kv,
     count(CASE WHEN element.kind = 'line' AND link.ring IS NULL THEN 1 END) AS ties,
     collect(element.circuit) AS members
WHERE ties > 0 AND least_kv = most_kv AND most_kv < top_kv AND most_kv >= 3 AND most_kv <= 110
RETURN members
