package dev.platter.scsi.format;

import dev.platter.drive.defect.DefectMap;
import dev.platter.drive.defect.Geometry;
import dev.platter.drive.defect.PhysicalAddress;
import dev.platter.scsi.Bytes;
import dev.platter.scsi.Sense;
import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** The address descriptors in which defect lists come and go. */
enum DefectFormat {
  SHORT_BLOCK(0, 4),
  LONG_BLOCK(3, 8),
  BYTES_FROM_INDEX(4, 8),
  PHYSICAL_SECTOR(5, 8);

  private static final long WHOLE_TRACK = 0xFFFFFFFFL;

  final int code;
  final int bytes;

  DefectFormat(int code, int bytes) {
    this.code = code;
    this.bytes = bytes;
  }

  static @Nullable DefectFormat withCode(int code) {
    return Arrays.stream(values()).filter(format -> format.code == code).findAny().orElse(null);
  }

  boolean namesBlocks() {
    return this == SHORT_BLOCK || this == LONG_BLOCK;
  }

  boolean namesATrack(byte[] list, int at) {
    return !namesBlocks() && Bytes.u32(list, at + 4) == WHOLE_TRACK;
  }

  void put(ByteBuffer reply, DefectMap.Defect defect, Geometry geometry) {
    PhysicalAddress spot = defect.spot();
    switch (this) {
      case SHORT_BLOCK -> reply.putInt((int) defect.lba());
      case LONG_BLOCK -> reply.putLong(defect.lba());
      case BYTES_FROM_INDEX -> reply.putInt(track(spot)).putInt(spot.bytesFromIndex());
      case PHYSICAL_SECTOR -> reply.putInt(track(spot)).putInt(geometry.sectorOnTrack(spot));
    }
  }

  /** The spots that one descriptor names, on the medium as it is before the format. */
  List<PhysicalAddress> parse(byte[] list, int at, DefectMap map, long blocks) throws Sense {
    if (namesBlocks()) {
      long lba = Bytes.field(list, at, bytes);
      if (lba < 0 || lba >= blocks) {
        throw Sense.badParameter(at);
      }
      return List.of(map.homeOf(lba));
    }
    Geometry geometry = map.geometry();
    int cylinder = (int) Bytes.field(list, at, 3);
    int head = Bytes.u8(list, at + 3);
    if (!map.contains(new PhysicalAddress(cylinder, head, 0))) {
      throw Sense.badParameter(head < geometry.heads() ? at : at + 3);
    }
    long place = Bytes.u32(list, at + 4);
    if (namesATrack(list, at)) {
      return IntStream.range(0, geometry.sectorsPerTrack(cylinder))
          .mapToObj(sector -> new PhysicalAddress(cylinder, head, sector * geometry.blockSize()))
          .toList();
    }
    boolean inSectors = this == PHYSICAL_SECTOR;
    if (place >= (inSectors ? geometry.sectorsPerTrack(cylinder) : geometry.trackBytes(cylinder))) {
      throw Sense.badParameter(at + 4);
    }
    return List.of(
        new PhysicalAddress(cylinder, head, (int) place * (inSectors ? geometry.blockSize() : 1)));
  }

  private static int track(PhysicalAddress spot) {
    return (spot.cylinder() << 8) | spot.head();
  }
}
