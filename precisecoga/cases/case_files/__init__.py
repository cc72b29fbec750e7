"""Files of cases: their header, their rows, and the columns that are left over."""
