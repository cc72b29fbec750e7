"""The default route: enclosures in Arb ball arithmetic. The proofs are in docs/proofs.md.

Floats and `bits` arguments only steer the work here. A bad choice widens a ball; it cannot move
the true value out of it.
"""
