package dev.platter.view;

import dev.platter.control.DefectRequests;
import dev.platter.drive.DriveSummary;
import java.io.IOException;
import java.util.Collection;
import java.util.List;
import java.util.stream.Collectors;
import javax.xml.stream.XMLStreamException;

/**
 * Draws the surface as SVG, with all heads on one platter. Cylinder 0 is outside, the index on top.
 */
public final class PlatterPicture {
  private static final double CENTRE = 230;
  private static final double OUTER = 210;
  private static final double INNER = 84;
  private static final double SPARES = 72;
  private static final double TEXT = 475;
  private static final int STRIP_CELLS = 740;
  private static final int MAX_NAME = 26;

  private final Svg svg;
  private final DefectRequests.Report surface;

  private PlatterPicture(Svg svg, DefectRequests.Report surface) {
    this.svg = svg;
    this.surface = surface;
  }

  public static String draw(String name, DriveSummary drive, DefectRequests.Report surface)
      throws IOException {
    List<ZoneLook> zones = ZoneLook.cellsOf(surface, STRIP_CELLS);
    return Svg.draw(
        780,
        zones.isEmpty() ? 460 : 570,
        svg -> new PlatterPicture(svg, surface).draw(name, drive, zones));
  }

  private void draw(String name, DriveSummary drive, List<ZoneLook> zones)
      throws XMLStreamException {
    for (int zone = 0; zone < surface.zones(); zone++) {
      disc(OUTER - (OUTER - INNER) * zone / surface.zones(), zone % 2 == 0 ? "#e2e8f0" : "#eef2f7");
    }
    disc(INNER, "#bbf7d0");
    disc(SPARES, "#cbd5e1");
    disc(24, "white");
    svg.shape(
        "line",
        "x1",
        CENTRE,
        "y1",
        CENTRE - OUTER - 8,
        "x2",
        CENTRE,
        "y2",
        CENTRE - SPARES,
        "stroke",
        "#94a3b8",
        "stroke-dasharray",
        "3 3");
    List<DefectRequests.Mark> marks = MarkKind.shown(surface);
    for (DefectRequests.Mark mark : marks) {
      dot(mark, marks.size() > 1000 ? 1.5 : 4);
    }

    svg.text(TEXT, 70, 20, Svg.shortened(name, MAX_NAME));
    svg.text(TEXT, 100, 14, drive.vendor() + " " + drive.product());
    svg.text(TEXT, 122, 14, drive.blocks() + " blocks of " + drive.blockSize() + " bytes");
    svg.text(
        TEXT,
        144,
        14,
        surface.cylinders()
            + " cylinders, "
            + surface.heads()
            + " heads, "
            + surface.zones()
            + " zones");
    double y = 200;
    for (MarkKind kind : MarkKind.values()) {
      key(y, kind.colour, kind.label + ": " + kind.countIn(marks));
      y += 28;
    }
    key(y, "#bbf7d0", "spares left: " + drive.sparesLeft());
    if (!drive.damagedHeads().isEmpty()) {
      svg.text(TEXT, y + 34, 14, "damaged heads: " + listed(drive.damagedHeads().keySet()));
    }
    if (!drive.depopulatedHeads().isEmpty()) {
      svg.text(TEXT, y + 56, 14, "removed heads: " + listed(drive.depopulatedHeads()));
    }
    if (!zones.isEmpty()) {
      strip(zones);
    }
  }

  private static String listed(Collection<Integer> heads) {
    return heads.stream().map(String::valueOf).collect(Collectors.joining(", "));
  }

  /** The zones of a host-managed drive, from LBA 0 on the left. */
  private void strip(List<ZoneLook> cells) throws XMLStreamException {
    svg.text(20, 478, 14, "Host-managed zones: " + ZoneLook.tally(surface));
    for (int from = 0, to = 1; from < cells.size(); to++) {
      if (to == cells.size() || cells.get(to) != cells.get(from)) {
        svg.shape(
            "rect",
            "x",
            20 + from,
            "y",
            490,
            "width",
            to - from,
            "height",
            32,
            "fill",
            cells.get(from).colour);
        from = to;
      }
    }
    double x = 20;
    for (ZoneLook look : ZoneLook.values()) {
      svg.shape(
          "rect",
          "x",
          x,
          "y",
          538,
          "width",
          12,
          "height",
          12,
          "fill",
          look.colour,
          "stroke",
          "#cbd5e1");
      svg.text(x + 17, 549, 13, look.label);
      x += 36 + 7 * look.label.length();
    }
  }

  private void dot(DefectRequests.Mark mark, double size) throws XMLStreamException {
    double radius =
        Math.max(
            (INNER + SPARES) / 2,
            OUTER - (OUTER - INNER) * (mark.cylinder() + 0.5) / surface.cylinders());
    double angle = 2 * Math.PI * mark.turn();
    svg.titled(
        MarkKind.of(mark).label
            + ", LBA "
            + mark.lba()
            + ", cylinder "
            + mark.cylinder()
            + ", head "
            + mark.head(),
        "circle",
        "cx",
        CENTRE + radius * Math.sin(angle),
        "cy",
        CENTRE - radius * Math.cos(angle),
        "r",
        size,
        "fill",
        MarkKind.of(mark).colour);
  }

  private void disc(double radius, String colour) throws XMLStreamException {
    svg.shape(
        "circle",
        "cx",
        CENTRE,
        "cy",
        CENTRE,
        "r",
        radius,
        "fill",
        colour,
        "stroke",
        "#cbd5e1",
        "stroke-width",
        0.5);
  }

  private void key(double y, String colour, String label) throws XMLStreamException {
    svg.shape("circle", "cx", TEXT + 6, "cy", y - 5, "r", 6, "fill", colour);
    svg.text(TEXT + 22, y, 14, label);
  }
}
