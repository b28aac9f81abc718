package dev.platter.scsi.format;

import dev.platter.drive.Drive;
import dev.platter.drive.defect.DefectExtent;
import dev.platter.drive.defect.DefectMap;
import dev.platter.drive.defect.Geometry;
import dev.platter.drive.defect.PhysicalAddress;
import dev.platter.scsi.Bytes;
import dev.platter.scsi.Sense;
import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.List;

/** The Translate Address diagnostic pages (SBC-4, 6.3.4 and 6.3.5). */
public final class TranslateAddress {
  public static final int PAGE = 0x40;

  private static final int PAGE_LENGTH = 0x0A;
  private static final int ADDRESS = 6;
  private static final int RAREA = 0x80;
  private static final int ALTSEC = 0x40;

  private final Drive drive;
  private final DefectMap map;
  private final Geometry geometry;

  public TranslateAddress(Drive drive) {
    this.drive = drive;
    map = drive.defects();
    geometry = map.geometry();
  }

  /** The input page for an output page. */
  public byte[] answer(byte[] page) throws Sense {
    if (Bytes.u16(page, 2) != PAGE_LENGTH) {
      throw Sense.badParameter(2);
    }
    DefectFormat supplied = formatAt(page, 4);
    DefectFormat wanted = formatAt(page, 5);
    List<PhysicalAddress> spots = suppliedSpots(page, supplied);
    ByteBuffer reply =
        ByteBuffer.allocate(0x10000).put((byte) PAGE).put(4, page[4]).position(ADDRESS);
    int flags = 0;
    for (PhysicalAddress spot : spots) {
      Long lba = map.blockAt(spot);
      boolean isInSpare = lba != null && !map.spotOf(lba).equals(map.homeOf(lba));
      flags |=
          lba == null || lba >= drive.capacity().blocks() ? RAREA : isInSpare ? RAREA | ALTSEC : 0;
      if (supplied.namesBlocks() && wanted.namesBlocks()) {
        putBlock(reply, wanted, Bytes.field(page, ADDRESS, supplied.bytes));
      } else if (!wanted.namesBlocks()) {
        putSector(reply, wanted, spot);
      } else if (lba != null) {
        for (long each :
            map.blocksWith(lba).filter(block -> block < drive.capacity().blocks()).toArray()) {
          putBlock(reply, wanted, each);
        }
      }
    }
    reply.putShort(2, (short) (reply.position() - 4)).put(5, (byte) (flags | wanted.code));
    return Arrays.copyOf(reply.array(), reply.position());
  }

  private DefectFormat formatAt(byte[] page, int at) throws Sense {
    Sense.allowOnly(page, at, 0x07);
    DefectFormat format = DefectFormat.offeredBy(drive.model(), page[at]);
    if (format == null) {
      throw Sense.badParameter(at, 2).because("list-formats");
    }
    return format;
  }

  private List<PhysicalAddress> suppliedSpots(byte[] page, DefectFormat format) throws Sense {
    DefectDescriptors descriptors =
        new DefectDescriptors(drive, format, Arrays.copyOf(page, ADDRESS + format.bytes));
    if (format == DefectFormat.SHORT_BLOCK && Bytes.u32(page, ADDRESS + 4) != 0) {
      throw Sense.badParameter(ADDRESS);
    }
    // A range lacks its second descriptor here, and so is refused at its MADS bit.
    return format.namesBlocks()
        ? List.of(map.spotOf(descriptors.blockAt(ADDRESS)))
        : descriptors.defectsFrom(ADDRESS).stream()
            .flatMap(geometry::piecesOf)
            .map(DefectExtent::start)
            .toList();
  }

  private static void putBlock(ByteBuffer reply, DefectFormat format, long lba) throws Sense {
    if (format == DefectFormat.SHORT_BLOCK && lba > 0xFFFFFFFFL) {
      throw Sense.badParameter(5, 2);
    }
    room(reply, 8).putLong(format == DefectFormat.SHORT_BLOCK ? lba << 32 : lba);
  }

  /** In bytes from the index, a sector is given by its first and its last byte. */
  private void putSector(ByteBuffer reply, DefectFormat format, PhysicalAddress spot) throws Sense {
    int sector = geometry.sectorOnTrack(spot);
    if (format.countsSectors()) {
      DefectFormat.putTrack(room(reply, 8), spot).putInt(sector);
      return;
    }
    int start = sector * geometry.sectorSize();
    DefectFormat.putTrack(room(reply, 16), spot)
        .putInt(start | (format.isExtended() ? DefectFormat.MADS : 0));
    DefectFormat.putTrack(reply, spot).putInt(start + geometry.sectorSize() - 1);
  }

  /** A whole track may have more addresses than a page holds. */
  private static ByteBuffer room(ByteBuffer reply, int bytes) throws Sense {
    if (reply.remaining() < bytes) {
      throw Sense.badParameter(ADDRESS + 4);
    }
    return reply;
  }
}
