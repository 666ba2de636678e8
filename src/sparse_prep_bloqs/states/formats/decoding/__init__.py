"""From the bytes of a file to lines, numbers and arrays, whatever its format."""
