"""Renewal counts: by a series, on a polygon, or by residues."""
