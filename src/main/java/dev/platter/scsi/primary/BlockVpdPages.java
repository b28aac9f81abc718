package dev.platter.scsi.primary;

import dev.platter.drive.Drive;
import dev.platter.drive.state.ZoneLayout;
import dev.platter.drive.surface.Provisioning;
import dev.platter.drive.timing.ActuatorRanges;
import dev.platter.drive.zone.ZoneMap;
import dev.platter.drive.zone.Zones;
import dev.platter.model.BlockLimits;
import dev.platter.model.Capabilities;
import dev.platter.model.Model;
import dev.platter.model.ProtectionSupport;
import java.nio.ByteBuffer;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.TreeSet;
import java.util.function.Consumer;

/** The vital product data pages of SBC-4, 6.6. */
final class BlockVpdPages {
  static final int PRESET_BYTES = 64;
  private static final int BLOCK_PAGE_BYTES = 64;

  private final Drive drive;

  BlockVpdPages(Drive drive) {
    this.drive = drive;
  }

  /** Their writers, by page code. */
  Map<Integer, Consumer<ByteBuffer>> all() {
    Map<Integer, Consumer<ByteBuffer>> pages = new HashMap<>();
    pages.put(0xB0, this::blockLimits);
    pages.put(0xB1, this::characteristics);
    if (drive.model().isThin()
        || drive.model().capabilities().provisioning() != Capabilities.Provisioning.THIN) {
      pages.put(0xB2, this::provisioning);
    }
    pages.put(0xB4, this::blockLengths);
    pages.put(0xB8, this::formatPresets);
    Zones zones = drive.zones();
    if (zones != null) {
      pages.put(0xB6, page -> zonedCharacteristics(page, zones.map()));
    }
    if (drive.model().mechanics().timing().actuators() > 1) {
      pages.put(0xB9, this::positioningRanges);
    }
    return pages;
  }

  private void blockLimits(ByteBuffer page) {
    Model model = drive.model();
    BlockLimits limits = model.limits();
    int blockSize = drive.capacity().blockSize();
    int physical = drive.physicalBlocks().exponent() > 0 ? drive.physicalBlocks().size() : 0;
    page.putShort(6, (short) stated(limits.optimalGranularity(), physical));
    page.putInt(8, limits.maxTransfer() == 0 ? 0 : limits.transferBlocks(blockSize));
    page.putInt(12, (int) limits.optimalTransfer()).putInt(16, (int) limits.maxPrefetch());
    if (model.offers(0x89)) {
      page.put(5, (byte) limits.compareBlocks(blockSize));
    }
    if (model.offers(0x42)) {
      page.putInt(20, (int) limits.maxUnmap()).putInt(24, (int) limits.maxUnmapDescriptors());
    }
    if (model.isThin()) {
      page.putInt(
          28,
          (int)
              stated(
                  limits.unmapGranularity(),
                  Math.max(1, Provisioning.HOST_BLOCK_BYTES / blockSize)));
      page.putInt(
          32, limits.unmapAlignment() < 0 ? 0 : 1 << 31 | limits.unmapAlignment()); // UGAVALID
    }
    if (model.offers(0x41) || model.offers(0x93)) {
      page.put(4, (byte) (limits.wsnz() ? 1 : 0));
      page.putLong(36, stated(limits.maxWriteSame(), drive.state().maxBlocks(blockSize)));
    }
    if (model.offers(0x9C)) {
      page.putInt(
          44,
          limits.maxAtomic() == 0 ? 0 : limits.atomicBlocks(blockSize, /* hasBoundary= */ false));
      page.putInt(48, (int) limits.atomicAlignment()).putInt(52, limits.atomicGranularity());
      page.putInt(
          56,
          limits.maxAtomicWithBoundary() == 0
              ? 0
              : limits.atomicBlocks(blockSize, /* hasBoundary= */ true));
      page.putInt(60, limits.maxAtomicBoundary());
    }
    page.position(BLOCK_PAGE_BYTES);
  }

  private static long stated(long key, long otherwise) {
    return key < 0 ? otherwise : key;
  }

  private void provisioning(ByteBuffer page) {
    Model model = drive.model();
    if (model.isThin()) {
      // LBPU, LBPWS, LBPWS10 and LBPRZ.
      page.put(
          5,
          (byte)
              ((model.offers(0x42) ? 0x80 : 0)
                  | (model.unmapsBy(0x93) ? 0x40 : 0)
                  | (model.unmapsBy(0x41) ? 0x20 : 0)
                  | 0x04));
    }
    int type =
        switch (drive.model().capabilities().provisioning()) {
          case FULL -> 0;
          case RESOURCE -> 1;
          case THIN -> 2;
        };
    page.put(6, (byte) type).position(8);
  }

  private void characteristics(ByteBuffer page) {
    page.putShort((short) drive.model().mechanics().rpm());
    List<Capabilities.SanitizeKind> kinds =
        drive.model().offers(0x48) ? drive.model().capabilities().sanitizeKinds() : List.of();
    // WABEREQ and WACEREQ: after either erase, a block can be read without being written first.
    page.put(
        7,
        (byte)
            (drive.model().identity().formFactor()
                | (kinds.contains(Capabilities.SanitizeKind.BLOCK_ERASE) ? 0x40 : 0)
                | (kinds.contains(Capabilities.SanitizeKind.CRYPTO_ERASE) ? 0x10 : 0)));
    if (drive.model().offers(0x9E, 0x18)) {
      page.putInt(
          12,
          (int)
              Math.min(
                  drive.formats().formatTime().toSeconds() + 1, 0xFFFFFFFFL)); // DEPOPULATION TIME
    }
    page.put(8, (byte) 0x02).position(BLOCK_PAGE_BYTES); // FUAB
  }

  private void zonedCharacteristics(ByteBuffer page, ZoneMap zones) {
    ZoneLayout layout = zones.layout();
    page.put(4, (byte) (drive.model().mechanics().zoning().unrestrictedReads() ? 1 : 0));
    // The two optimal numbers are for another type of zone.
    page.putLong(8, -1).putInt(16, layout.maxOpen() == 0 ? -1 : layout.maxOpen());
    // ZONE ALIGNMENT METHOD: constant starting offsets, or constant lengths.
    if (layout.gapBytes() > 0) {
      page.put(23, (byte) 0x08).putLong(24, zones.stride());
    } else if (drive.capacity().blocks() % zones.stride() == 0) {
      page.put(23, (byte) 0x01);
    }
    page.position(BLOCK_PAGE_BYTES);
  }

  /** Concurrent Positioning Ranges, of SBC-5. */
  private void positioningRanges(ByteBuffer page) {
    page.position(BLOCK_PAGE_BYTES);
    ActuatorRanges ranges = drive.actuatorRanges();
    int elements = drive.defects().geometry().usedHeads().size() / ranges.count();
    for (int number = 0; number < ranges.count(); number++) {
      long start = ranges.startOf(number);
      long end = Math.min(ranges.startOf(number + 1), drive.capacity().blocks());
      if (end > start) {
        page.put((byte) number)
            .put((byte) elements)
            .putShort((short) 0)
            .putInt(0)
            .putLong(start)
            .putLong(end - start)
            .putLong(0);
      }
    }
  }

  private void blockLengths(ByteBuffer page) {
    ProtectionSupport protection = drive.model().protection();
    int types = protection.types().stream().distinct().mapToInt(type -> 1 << type).sum();
    // P_I_I_SUP; then NO_PI_CHK, GRD_CHK, APP_CHK and REF_CHK.
    int checks = types == 0 ? 0 : (protection.intervals() ? 0x40 : 0) | 0x0F;
    for (int size : new TreeSet<>(drive.model().mechanics().blockSizes())) {
      page.putInt(size).put((byte) checks).put((byte) (types | 1)).putShort((short) 0);
    }
  }

  private void formatPresets(ByteBuffer page) {
    drive
        .model()
        .format()
        .presetsById()
        .forEach(
            (id, size) -> {
              int start = page.position();
              page.putInt(id).put((byte) 1); // SCHEMA TYPE: not zoned
              page.put(
                      start + 7,
                      (byte)
                          drive.state().construction().advancedFormat().blocksOf(size).exponent())
                  .putInt(start + 8, size)
                  .putLong(start + 16, drive.state().maxBlocks(size) - 1)
                  .position(start + PRESET_BYTES);
            });
  }
}
