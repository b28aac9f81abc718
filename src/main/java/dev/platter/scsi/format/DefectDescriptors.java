package dev.platter.scsi.format;

import dev.platter.drive.Drive;
import dev.platter.drive.defect.DefectExtent;
import dev.platter.drive.defect.DefectMap;
import dev.platter.drive.defect.Geometry;
import dev.platter.drive.defect.PhysicalAddress;
import dev.platter.model.FormatRules;
import dev.platter.scsi.Bytes;
import dev.platter.scsi.Sense;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** Reads the address descriptors of a parameter list, for the medium as it is now. */
final class DefectDescriptors {
  /** A descriptor in a physical format. */
  record Address(PhysicalAddress spot, boolean isWholeTrack, boolean startsRange) {}

  private static final int MAX_SECTORS = 65536;

  private final Drive drive;
  private final DefectMap map;
  private final Geometry geometry;
  private final DefectFormat format;
  private final byte[] list;

  DefectDescriptors(Drive drive, DefectFormat format, byte[] list) {
    this.drive = drive;
    this.format = format;
    this.list = list;
    map = drive.defects();
    geometry = map.geometry();
  }

  /** The places that the rest of the list names. */
  List<DefectExtent> defectsFrom(int start) throws Sense {
    List<DefectExtent> defects = new ArrayList<>();
    long sectors = 0;
    for (int at = start; at < list.length; at += format.bytes) {
      int firstAt = at;
      Stream<DefectExtent> named;
      if (format.namesBlocks()) {
        named = Stream.of(geometry.sectorWith(map.homeOf(blockAt(at))));
      } else {
        Address first = addressAt(at);
        if (!drive.model().format().outsideUserArea() && !isInUserArea(first.spot())) {
          throw Sense.badParameter(at).because("defects-outside-user-area");
        }
        if (first.startsRange()) {
          at += format.bytes;
        }
        named = defectsIn(first, first.startsRange() ? endOfRange(first, at) : first);
      }
      for (DefectExtent defect : named.limit(MAX_SECTORS + 1).toList()) {
        sectors +=
            geometry.sectorOnTrack(defect.last()) + 1 - geometry.sectorOnTrack(defect.start());
        defects.add(defect);
      }
      if (sectors > MAX_SECTORS) {
        throw Sense.badParameter(firstAt);
      }
    }
    return defects;
  }

  long blockAt(int at) throws Sense {
    long lba = Bytes.field(list, at, format.bytes);
    if (lba < 0 || lba >= drive.capacity().blocks()) {
      throw Sense.badParameter(at);
    }
    return lba;
  }

  Address addressAt(int at) throws Sense {
    int cylinder = (int) Bytes.field(list, at, 3);
    int head = Bytes.u8(list, at + 3);
    if (!map.contains(new PhysicalAddress(cylinder, head, 0))) {
      throw Sense.badParameter(geometry.usedHeads().contains(head) ? at : at + 3);
    }
    if (format.isExtended()) {
      Sense.allowOnly(list, at + 4, 0x8F);
    }
    int field = (int) Bytes.u32(list, at + 4);
    int place = field & format.wholeTrack();
    boolean isWholeTrack = place == format.wholeTrack();
    int limit =
        format.countsSectors() ? geometry.sectorsPerTrack(cylinder) : geometry.trackBytes(cylinder);
    if (!isWholeTrack && (place < 0 || place >= limit)) {
      throw badPlace(at);
    }
    int offset = isWholeTrack ? 0 : place * (format.countsSectors() ? geometry.sectorSize() : 1);
    return new Address(
        new PhysicalAddress(cylinder, head, offset),
        isWholeTrack,
        format.isExtended() && (field & DefectFormat.MADS) != 0);
  }

  /** Whether it holds a block, or is a defect that lies between blocks. */
  private boolean isInUserArea(PhysicalAddress spot) {
    long blocks = drive.capacity().blocks();
    Long lba = map.blockAt(spot);
    return lba == null ? spot.compareTo(map.homeOf(blocks - 1)) <= 0 : lba < blocks;
  }

  /** SBC-4, 4.13.2: a later place on the same track, or a later track under the same head. */
  private Address endOfRange(Address first, int at) throws Sense {
    if (at >= list.length) {
      throw Sense.badParameter(at - format.bytes + 4, 7);
    }
    Address last = addressAt(at);
    if (last.startsRange()) {
      throw Sense.badParameter(at + 4, 7);
    }
    if (last.spot().head() != first.spot().head()) {
      throw Sense.badParameter(at + 3);
    }
    if (last.isWholeTrack() != first.isWholeTrack()) {
      throw badPlace(at);
    }
    int cylinders = last.spot().cylinder() - first.spot().cylinder();
    if (first.isWholeTrack() ? cylinders <= 0 : cylinders != 0) {
      throw Sense.badParameter(at);
    }
    if (last.spot().compareTo(first.spot()) <= 0) {
      throw badPlace(at);
    }
    return last;
  }

  /**
   * A number of bytes from the index names that one byte, and a sector number all of the sector.
   */
  private Stream<DefectExtent> defectsIn(Address first, Address last) {
    PhysicalAddress start = first.spot();
    if (!first.isWholeTrack()) {
      return Stream.of(
          DefectExtent.between(
              start,
              format.countsSectors() ? geometry.sectorWith(last.spot()).last() : last.spot()));
    }
    if (drive.model().format().wholeTrack() == FormatRules.Descriptor.IGNORED) {
      return Stream.empty();
    }
    return IntStream.rangeClosed(start.cylinder(), last.spot().cylinder())
        .mapToObj(
            cylinder -> new DefectExtent(cylinder, start.head(), 0, geometry.trackBytes(cylinder)));
  }

  private Sense badPlace(int at) {
    return format.isExtended() ? Sense.badParameter(at + 4, 3) : Sense.badParameter(at + 4);
  }
}
