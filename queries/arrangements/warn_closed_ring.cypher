// 6.1 a: rings should run open. Lines that share closed paths have the same `ring`. Circuits that only
// run side by side between two stations are no ring: each but the first adds exactly one closed path.
MATCH (line:RgElement {graph: $graph})-[link:ADJACENT]->(bus:RgBus)
WHERE link.ring IS NOT NULL AND bus.kv >= 3 AND bus.kv <= 110
WITH link.ring AS ring, collect(DISTINCT line.key) AS members,
     count(DISTINCT line.circuit) AS circuits, count(DISTINCT bus.busbar) AS busbars,
     count(DISTINCT CASE WHEN NOT bus.tee THEN bus.busbar END) AS stations
WHERE busbars > 2 AND NOT (stations = 2 AND circuits = size(members) - busbars + 2)
RETURN members
