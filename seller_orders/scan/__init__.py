"""Scan: whether a parcel may ship, for the packer and for shipping software."""
