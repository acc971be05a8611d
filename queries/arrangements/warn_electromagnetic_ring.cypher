// 6.2 e: no closed path should run over lines of different voltages. Ends that share closed paths have
// the same `loop`. The members are the lines below the top voltage, with the transformers at their buses.
MATCH (element:RgElement {graph: $graph})-[link:ADJACENT]->(bus:RgBus)
WHERE link.loop IS NOT NULL
WITH link.loop AS mesh, bus.busbar AS busbar, max(bus.kv) AS kv, count(element.circuit) AS lines,
     collect(element.key) AS elements
WHERE lines > 0
WITH mesh, max(kv) AS top_kv, collect({kv: kv, elements: elements}) AS busbars
UNWIND busbars AS one
WITH top_kv, one.kv AS kv, one.elements AS members
WHERE kv < top_kv AND kv >= 3 AND kv <= 110
RETURN members
