"""General formats of tables, arrays, networks and maps. Where a library reads one, it does."""
