"""Draws one section with ezdxf, as a workshop drawing has it, in three versions of DXF, in ASCII and in binary.

usage: ezdxf_drawings.py FOLDER
"""

import sys
from pathlib import Path

from ezdxf.document import Drawing
from ezdxf.filemanagement import new

ROD = "Стержень"


def section(version: str) -> Drawing:
    """A rod with round ends and two rings, in a tank. Both halves are drawn, one as a mirrored block."""
    drawing = new(version, setup=True)
    drawing.encoding = "cp1251"
    for layer in (ROD, "RING", "BOUNDARY"):
        drawing.layers.add(layer)
    on_rod = {"layer": ROD}

    ring = drawing.blocks.new("RING", base_point=(5, 5))
    ring.add_circle((5, 5), 0.5)
    half = drawing.blocks.new("HALF")
    half.add_arc((0, 13), 3, -90, 0, dxfattribs=on_rod)
    half.add_polyline2d([(3, 13, 0), (3, 30, 2**0.5 - 1), (0, 33, 0)], format="xyb", dxfattribs=on_rod)
    half.add_blockref("RING", (12, 14), dxfattribs={"layer": "RING"}).set_scale(4).grid((2, 1), (8, 0))

    model = drawing.modelspace()
    model.add_blockref("HALF", (0, 0))
    model.add_blockref("HALF", (0, 0), dxfattribs={"xscale": -1})
    model.add_polyline2d([(-30, 0), (30, 0), (30, 50), (-30, 50)], close=True, dxfattribs={"layer": "BOUNDARY"})

    model.add_line((0, -5), (0, 55), dxfattribs=on_rod | {"linetype": "CENTER"})
    model.add_line((5, 14), (19, 14), dxfattribs={"layer": "RING", "linetype": "DASHDOT"})
    model.add_text("R3", dxfattribs=on_rod).set_placement((4, 9))
    model.add_linear_dim((0, 38), (-3, 30), (3, 30), dxfattribs=on_rod).render()
    if version != "R12":
        hatch = model.add_hatch(dxfattribs=on_rod)
        hatch.set_pattern_fill("ANSI31")
        hatch.paths.add_polyline_path([(-3, 13), (3, 13), (3, 30), (-3, 30)])
    drawing.layout().add_line((0, 0), (297, 210), dxfattribs=on_rod)
    return drawing


if __name__ == "__main__":
    for version in ("R12", "R2000", "R2018"):
        for form in ("asc", "bin"):
            section(version).saveas(Path(sys.argv[1]) / f"{version}-{form}.dxf", fmt=form)
