package dev.platter.drive;

import java.util.Comparator;

/** A place on the surface, in terms that a change of block size leaves alone. */
public record Spot(int cylinder, int head, int bytesFromIndex) implements Comparable<Spot> {
  private static final Comparator<Spot> ORDER =
      Comparator.comparingInt(Spot::cylinder)
          .thenComparingInt(Spot::head)
          .thenComparingInt(Spot::bytesFromIndex);

  @Override
  public int compareTo(Spot other) {
    return ORDER.compare(this, other);
  }
}
