package dev.platter.drive.defect;

import java.util.Comparator;

/**
 * A place on the surface, in the bytes-from-index format, which does not depend on the block size.
 */
public record PhysicalAddress(int cylinder, int head, int bytesFromIndex)
    implements Comparable<PhysicalAddress> {
  private static final Comparator<PhysicalAddress> ORDER =
      Comparator.comparingInt(PhysicalAddress::cylinder)
          .thenComparingInt(PhysicalAddress::head)
          .thenComparingInt(PhysicalAddress::bytesFromIndex);

  @Override
  public int compareTo(PhysicalAddress other) {
    return ORDER.compare(this, other);
  }
}
