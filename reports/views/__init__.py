"""A solution as people read it: tables and pictures, as plain data."""
