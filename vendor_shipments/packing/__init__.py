"""What is packed in each carton of a shipment: working it out, storing it and changing it."""
