"""The wrong-trip test (5.3.1): every fault is stepped through its trips, with all stages running.

Takes a study, its pairs, and some of its lines, transformers and buses.
Gives each place's wrong trips and clearing times, and from those the `none` checks that they make.
May touch `trips`, `relays`, and the factors of `pairs`.
"""
