"""Reading and writing CSV and workbooks. No Django."""
