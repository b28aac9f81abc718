package dev.platter.scsi.page;

import dev.platter.drive.Drive;
import dev.platter.drive.defect.Geometry;
import java.nio.ByteBuffer;
import java.util.List;

/**
 * The pages of SCSI-2 that describe the surface, and that SBC-2 made obsolete. A zone is a notch.
 */
final class GeometryPages {
  private static final byte HARD_SECTORS = 0x40;
  private static final byte NOTCHED = (byte) 0x80;

  /** A bit for each page whose values depend on the notch: 03h and 0Ch. */
  private static final long PAGES_NOTCHED = 1L << 0x03 | 1L << 0x0C;

  private GeometryPages() {}

  /** All spares serve the whole surface. For notch 0, a track has the average number of sectors. */
  static void formatDevice(ByteBuffer page, Drive drive, int notch) {
    Geometry geometry = drive.defects().geometry();
    List<Integer> zones =
        notch == 0 ? geometry.zones() : geometry.zones().subList(notch - 1, notch);
    long sectors =
        zones.stream().mapToLong(bytes -> bytes / geometry.sectorSize()).sum() / zones.size();
    page.putShort(4, (short) drive.state().construction().spares())
        .putShort(10, (short) Math.min(sectors, 0xFFFF))
        .putShort(12, (short) Math.min(geometry.sectorSize(), 0xFFFF))
        .putShort(14, (short) 1) // INTERLEAVE
        .put(20, HARD_SECTORS);
  }

  static void rigidDisk(ByteBuffer page, Drive drive) {
    Geometry geometry = drive.defects().geometry();
    page.putInt(2, geometry.userCylinders() << 8 | geometry.heads())
        .putShort(20, (short) drive.model().mechanics().rpm());
  }

  /** The boundaries are a cylinder and a head. Notch 0 is the whole surface. */
  static void notch(ByteBuffer page, Drive drive, int notch) {
    Geometry geometry = drive.defects().geometry();
    int first = Math.max(0, notch - 1) * geometry.cylindersPerZone();
    int end = notch == 0 ? geometry.userCylinders() : first + geometry.cylindersPerZone();
    page.put(2, NOTCHED)
        .putShort(4, (short) geometry.zones().size())
        .putInt(8, first << 8)
        .putInt(12, (end - 1) << 8 | (geometry.heads() - 1));
    page.putLong(16, page.getLong(16) | PAGES_NOTCHED);
  }
}
