"""Labels, packing slips, bills of lading and pick lists."""
