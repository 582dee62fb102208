"""Which runs a sweep asks for, what they are called, and which its study lacks."""
