"""Files from the warehouse. Each is read into lines, shown as a preview, and only then used."""
