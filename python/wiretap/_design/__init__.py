"""From a link budget to a code."""
