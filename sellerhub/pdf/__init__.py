"""Writing PDFs with ReportLab. It is slow to load, so import this package only where it is used.

No text goes through ReportLab's markup, so a person's text needs no escaping.
"""
