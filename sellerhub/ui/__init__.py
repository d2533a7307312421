"""Shared parts of pages: lists, tables, exports, template tags, the stylesheet and scripts."""
