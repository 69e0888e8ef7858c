"""The science: pure functions, arrays in and arrays out."""
