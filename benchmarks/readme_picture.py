"""Draws docs/leaderboard.png from the study of experiment=leaderboard."""

import io

from PIL import Image

import harness
from harness.report.style import house_style

INSTANCE = "estein50-6"


@house_style()
def main() -> None:
    study = harness.load("outputs/leaderboard")
    figures = [study.figure("trees", INSTANCE, algorithm="anneal"), study.figure("critical-difference")]
    width, pictures = 1400, []
    for figure, share in zip(figures, (1.0, 0.7), strict=True):
        figure.savefig(file := io.BytesIO(), format="png", dpi=share * width / figure.get_figwidth())
        pictures.append(Image.open(file))
    sheet = Image.new("RGB", (width, sum(picture.height for picture in pictures)), "white")
    sheet.paste(pictures[0])
    sheet.paste(pictures[1], ((width - pictures[1].width) // 2, pictures[0].height))
    sheet.quantize(128).save("docs/leaderboard.png", optimize=True)


if __name__ == "__main__":
    main()
