"""The figures' font: the ASCII part of DejaVu Sans, with the whole of it to fall back on.

Every PDF embeds the letters that it uses. Cutting them out of the whole font took half of a report's time.
"""

import atexit
import shutil
import tempfile
from functools import cache
from pathlib import Path

import matplotlib
from fontTools import subset
from matplotlib.font_manager import fontManager

_FAMILY = "Treefront Sans"
_FAMILY_NAME_IDS = (1, 4, 6, 16)
_LETTERS = "".join(map(chr, range(0x20, 0x7F))) + "\u00a0−≤…–"


@cache
def font_families() -> list[str]:
    """The font families of a figure, in order of preference. The first call makes the subset and registers it."""
    options = subset.Options(layout_features=[], hinting=False, legacy_kern=True, glyph_names=True, name_IDs=["*"])
    options.drop_tables += ["FFTM", "MATH"]
    font = subset.load_font(str(Path(matplotlib.get_data_path(), "fonts", "ttf", "DejaVuSans.ttf")), options)
    subsetter = subset.Subsetter(options)
    subsetter.populate(text=_LETTERS)
    subsetter.subset(font)
    for record in font["name"].names:
        if record.nameID in _FAMILY_NAME_IDS:
            record.string = _FAMILY.replace(" ", "") if record.nameID == 6 else _FAMILY
    folder = tempfile.mkdtemp(prefix="treefront-font-")
    atexit.register(shutil.rmtree, folder, ignore_errors=True)
    path = str(Path(folder, "TreefrontSans.ttf"))
    font.save(path)
    fontManager.addfont(path)
    return [_FAMILY, "DejaVu Sans", "sans-serif"]
