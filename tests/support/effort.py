"""How many cases the slow seeded tests try: few in `make test`, and all in `make thorough`."""

import os

THOROUGH = bool(os.environ.get("TREEFRONT_THOROUGH"))
