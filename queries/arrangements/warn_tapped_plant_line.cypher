// 6.1 e: no branch or transformer should be tapped on a line by which a power plant reaches the grid.
MATCH (circuit:RgCircuit {graph: $graph})-[link:REACHES]->(bus:RgBus)
WHERE circuit.tapped AND NOT circuit.collector AND circuit.kv >= 3 AND circuit.kv <= 110
  AND bus.plant AND link.feeds
RETURN [circuit.key] AS members
