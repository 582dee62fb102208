"""Our own parsers, for the formats of benchmark collections such as TSPLIB, OR-Library and SteinLib."""
