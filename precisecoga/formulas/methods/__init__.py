"""The formulas behind `method=`, rounded and labelled. They are private."""
