// The lines of every circuit.
MATCH (line:RgElement {graph: $graph})
WHERE line.circuit IS NOT NULL
RETURN line.circuit AS circuit, collect(line.key) AS lines
