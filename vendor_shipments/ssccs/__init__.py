"""SSCCs: the serial numbers on carton and pallet labels, each issued once, ever."""
