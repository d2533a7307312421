"""What every importer of tables shares: options, the preview form and remembered choices."""
