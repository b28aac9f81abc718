package dev.platter.drive.defect;

import dev.platter.image.Added;
import dev.platter.input.Checks;
import java.util.Collections;
import java.util.List;

/**
 * An entry of a defect list: some bytes of one track. Whatever the block size, no block lies in a
 * sector that has any of them (SBC-4, 4.13.1).
 *
 * @param bytes zero in a list of format version 4 or earlier, which has only the start
 */
public record DefectExtent(int cylinder, int head, int bytesFromIndex, @Added int bytes) {
  public DefectExtent {
    Checks.require(bytes >= 0 && bytes <= 1 << 24, "a defect is out of range");
  }

  public static DefectExtent pointAt(PhysicalAddress spot) {
    return between(spot, spot);
  }

  /** From one place to a later one on the same track, with both. */
  public static DefectExtent between(PhysicalAddress first, PhysicalAddress last) {
    return new DefectExtent(
        first.cylinder(),
        first.head(),
        first.bytesFromIndex(),
        last.bytesFromIndex() + 1 - first.bytesFromIndex());
  }

  public PhysicalAddress start() {
    return new PhysicalAddress(cylinder, head, bytesFromIndex);
  }

  public PhysicalAddress last() {
    return new PhysicalAddress(cylinder, head, bytesFromIndex + Math.max(0, bytes - 1));
  }

  /** The shortest that has both, which lie on one track. */
  DefectExtent joined(DefectExtent other) {
    return between(
        Collections.min(List.of(start(), other.start())),
        Collections.max(List.of(last(), other.last())));
  }

  /** What both have, which must be something. */
  DefectExtent within(DefectExtent other) {
    return between(
        Collections.max(List.of(start(), other.start())),
        Collections.min(List.of(last(), other.last())));
  }
}
