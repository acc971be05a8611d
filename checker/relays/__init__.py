"""How a stage answers a fault, whoever asks.

Takes stages, and what their relay measures.
Gives each stage's ratio to its setting and its time, and where along a span those cross a level.
Touches no pair and no rule.
"""
