"""What every page is made of: lists, tables, exports, template tags, the stylesheet and scripts."""
