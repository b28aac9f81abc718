package dev.platter.view;

import dev.platter.control.DefectRequests;
import java.util.Comparator;
import java.util.List;
import java.util.Locale;

/** How the pictures show each kind of mark, from the least urgent to the most. */
enum MarkKind {
  PRIMARY("primary defect", "#64748b", 'p', 37),
  GROWN("grown defect", "#2563eb", 'G', 34),
  WEAK("weak", "#d97706", 'w', 33),
  UNWRITABLE("unwritable", "#9333ea", 'U', 35),
  UNREADABLE("unreadable", "#dc2626", 'X', 31);

  final String label;
  final String colour;
  final char letter;
  final int ansiColour;

  MarkKind(String label, String colour, char letter, int ansiColour) {
    this.label = label;
    this.colour = colour;
    this.letter = letter;
    this.ansiColour = ansiColour;
  }

  static MarkKind of(DefectRequests.Mark mark) {
    return valueOf(mark.kind().toUpperCase(Locale.ROOT));
  }

  /** Leaves out flaws in retired sectors, which are drawn as grown defects already. */
  static List<DefectRequests.Mark> shown(DefectRequests.Report surface) {
    return surface.marks().stream()
        .filter(mark -> mark.lba() != null)
        .sorted(Comparator.comparing(MarkKind::of))
        .toList();
  }

  long countIn(List<DefectRequests.Mark> marks) {
    return marks.stream().filter(mark -> of(mark) == this).count();
  }
}
