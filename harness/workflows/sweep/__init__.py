"""`treefront sweep`: which runs a sweep asks for, which of them its study lacks, and making those."""
