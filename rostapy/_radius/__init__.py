"""The complex stability radius, which is the reciprocal of the H-infinity norm."""
