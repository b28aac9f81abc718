package dev.platter.drive;

/** Numbers the physical sectors of a surface, track by track, for one block size. */
public record Geometry(int heads, int trackBytes, int blockSize) {
  Geometry(Model model, int blockSize) {
    this(model.heads(), model.trackBytes(), blockSize);
  }

  public int sectorsPerTrack() {
    return trackBytes / blockSize;
  }

  /** The sector's number within its track. The gap at the end belongs to the last one. */
  public int sectorOnTrack(Spot spot) {
    return Math.min(spot.bytesFromIndex() / blockSize, sectorsPerTrack() - 1);
  }

  long sectorAt(Spot spot) {
    return ((long) spot.cylinder() * heads + spot.head()) * sectorsPerTrack() + sectorOnTrack(spot);
  }

  Spot spotOf(long sector) {
    long track = sector / sectorsPerTrack();
    int offset = (int) (sector % sectorsPerTrack()) * blockSize;
    return new Spot((int) (track / heads), (int) (track % heads), offset);
  }

  long sectorsPerCylinder() {
    return (long) heads * sectorsPerTrack();
  }

  long cylindersFor(long sectors) {
    return (sectors + sectorsPerCylinder() - 1) / sectorsPerCylinder();
  }

  boolean isOnATrack(Spot spot) {
    return spot.cylinder() >= 0
        && spot.head() >= 0
        && spot.head() < heads
        && spot.bytesFromIndex() >= 0
        && spot.bytesFromIndex() < trackBytes;
  }
}
