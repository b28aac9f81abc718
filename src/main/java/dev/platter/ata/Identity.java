package dev.platter.ata;

import dev.platter.ata.data.Sector;
import dev.platter.drive.Drive;
import dev.platter.drive.defect.PhysicalBlocks;
import dev.platter.model.AtaFeature;
import dev.platter.model.AtaIdentity;
import dev.platter.model.Model;
import dev.platter.scsi.unit.LogicalUnit;
import java.nio.ByteBuffer;
import java.time.Duration;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;

/** The data of IDENTIFY DEVICE, by word number (ATA8-ACS, and ACS-3 for what came later). */
record Identity(
    LogicalUnit unit,
    Overlay overlay,
    Addressing addressing,
    MaxAddressLock maxLock,
    Security security,
    Features features,
    Power power) {
  /** Marks a word as valid. */
  private static final int VALID = 0x4000;

  /** For each word of supported features, the word that says which are enabled. */
  private static final Map<Integer, Integer> ENABLED_WORDS =
      Map.of(78, 79, 82, 85, 83, 86, 84, 87, 119, 120);

  private static final int ACS_3 = 1 << 10;

  Sector data() {
    Sector id = new Sector();
    putNames(id);
    putSizes(id);
    putTransfers(id);
    putSettings(id);
    putFeatureSets(id);
    return id.signed();
  }

  /** A page of the IDENTIFY DEVICE data log: the list, the copy, the capacity or the strings. */
  Sector logPage(int number) {
    Sector id = data();
    if (number == 1) {
      return id;
    }
    Sector page = new Sector();
    long valid = Long.MIN_VALUE;
    PhysicalBlocks physical = unit.drive().physicalBlocks();
    switch (number) {
      case 0 -> page.bytes.putLong(1).put(new byte[] {4, 0, 1, 2, 5});
      case 2 -> {
        page.bytes.putLong(valid | 0x020001).putLong(valid | unit.drive().capacity().blocks());
        page.bytes.putLong(
            valid
                | (long) (id.word(106) & 0x3000) << 49
                | (long) physical.exponent() << 16
                | physical.lead());
        page.bytes.putLong(valid | unit.drive().capacity().blockSize() / 2);
      }
      case 5 ->
          page.bytes
              .putLong(valid | 0x050001)
              .put(8, id.bytes, 2 * 10, 20)
              .put(32, id.bytes, 2 * 23, 8)
              .put(48, id.bytes, 2 * 27, 40)
              .put(96, id.bytes, 2 * 170, 8);
      default -> {}
    }
    return page;
  }

  private void putNames(Sector id) {
    Model model = unit.drive().model();
    id.setWord(0, 0x0040); // fixed
    id.setWord(2, power.awaitsSpinUp() ? 0x738C : 0xC837);
    id.setText(10, 10, unit.drive().serial());
    id.setWord(21, model.ata().cacheSize() / Sector.BYTES);
    id.setText(23, 4, model.ata().firmware());
    id.setText(27, 20, model.ata().model());
    id.setWord(80, model.ata().majorVersion());
    id.setWord(81, model.ata().minorVersion());
    if (overlay.has(AtaFeature.WORLD_WIDE_NAME)) {
      ByteBuffer name = ByteBuffer.wrap(unit.drive().worldWideName());
      IntStream.range(108, 112).forEach(word -> id.setWord(word, name.getChar()));
    }
    id.setWord(168, model.identity().formFactor());
    id.setText(170, model.ata().oemId().isEmpty() ? 0 : 4, model.ata().oemId());
    id.setWord(217, model.mechanics().rpm());
    id.setWord(222, model.ata().transportVersion());
    id.setWord(223, model.ata().transportRevision());
  }

  private void putSizes(Sector id) {
    long blocks = unit.drive().capacity().blocks();
    id.setWord(1, addressing.cylinders(Addressing.DEFAULT_HEADS, Addressing.DEFAULT_SECTORS));
    id.setWord(3, Addressing.DEFAULT_HEADS);
    id.setWord(6, Addressing.DEFAULT_SECTORS);
    int cylinders = addressing.cylinders(addressing.heads(), addressing.sectorsPerTrack());
    id.setWord(54, cylinders);
    id.setWord(55, addressing.heads());
    id.setWord(56, addressing.sectorsPerTrack());
    id.bytes.putInt(2 * 57, cylinders * addressing.heads() * addressing.sectorsPerTrack());
    id.bytes.putInt(2 * 60, (int) Math.min(blocks, Addressing.MAX_LBA_28));
    id.bytes.putLong(2 * 100, overlay.has(AtaFeature.LBA48) ? blocks : 0);
    PhysicalBlocks physical = unit.drive().physicalBlocks();
    int words = unit.drive().capacity().blockSize() / 2;
    boolean isLong = words > Sector.BYTES / 2;
    id.setWord(
        106,
        VALID
            | (isLong ? 0x1000 : 0)
            | (physical.exponent() == 0 ? 0 : 0x2000 | physical.exponent()));
    id.setWord(117, isLong ? words : 0);
    id.setWord(209, physical.exponent() == 0 ? 0 : VALID | physical.lead());
  }

  private void putTransfers(Sector id) {
    AtaIdentity model = unit.drive().model().ata();
    id.setWord(47, 0x8000 | Features.MAX_MULTIPLE);
    id.setWord(48, VALID);
    id.setWord(49, 0x2F00); // standby timer, IORDY, LBA, DMA
    id.setWord(50, VALID);
    id.setWord(53, 0x0007); // words 54-58, 64-70 and 88 are valid
    id.setWord(59, 0x0100 | features.multiple());
    id.setWord(63, features.dmaModes(/* ultra= */ false));
    id.setWord(64, 0x0003); // PIO 3 and 4
    IntStream.rangeClosed(65, 68).forEach(cycleTime -> id.setWord(cycleTime, 120));
    id.setWord(75, overlay.has(AtaFeature.NCQ) ? 31 : 0);
    id.setWord(76, (2L << model.generation()) - 2);
    id.setWord(77, 2L * model.linkGeneration());
    id.setWord(88, features.dmaModes(/* ultra= */ true));
  }

  private void putSettings(Sector id) {
    Drive drive = unit.drive();
    if (overlay.has(AtaFeature.SECURITY)) {
      id.setWord(89, eraseTime());
      id.setWord(90, overlay.has(AtaFeature.ENHANCED_ERASE) ? eraseTime() : 0);
      id.setWord(92, drive.state().ata().masterRevision());
      id.setWord(128, security.status());
    }
    id.setWord(91, features.apmLevel());
    if (overlay.has(AtaFeature.AAM)) {
      id.setWord(94, drive.model().ata().aamLevels().get(1) << 8 | features.aamLevel());
    }
    id.setWord(98, overlay.has(AtaFeature.STREAMING) ? 1000 : 0); // time limits count milliseconds
    id.setWord(105, overlay.has(AtaFeature.TRIM) ? Sectors.MAX_TRIM_SECTORS : 0);
    id.setWord(206, Sct.capabilitiesOf(drive.model()));
  }

  private void putFeatureSets(Sector id) {
    int flushes = overlay.has(AtaFeature.LBA48) ? 0x3000 : 0x1000;
    Map.of(
            82,
            0x0008,
            85,
            0x0008,
            83,
            VALID | flushes,
            86,
            0x8000 | flushes,
            84,
            VALID,
            87,
            VALID,
            119,
            VALID,
            120,
            VALID)
        .forEach(id::setWord);
    for (AtaFeature feature : AtaFeature.values()) {
      if (feature.word < 0 || !overlay.has(feature)) {
        continue;
      }
      id.setWord(feature.word, id.word(feature.word) | 1 << feature.bit | companionsOf(feature));
      Integer word = ENABLED_WORDS.get(feature.word);
      if (word != null) {
        id.setWord(
            word,
            id.word(word) | (isEnabled(feature) ? 1 << feature.bit : 0) | companionsOf(feature));
      }
    }
  }

  /** The further bits of its word that go with a feature. */
  private int companionsOf(AtaFeature feature) {
    return switch (feature) {
      case STREAMING -> 0x0600; // URG, for reads and for writes
      case SANITIZE -> Sanitize.supportedBits(unit.drive().model());
      default -> 0;
    };
  }

  private boolean isEnabled(AtaFeature feature) {
    return feature == AtaFeature.SECURITY
        ? security.isEnabled()
        : features.isEnabled(feature)
            || (feature == AtaFeature.SET_MAX_SECURITY && maxLock.hasPassword());
  }

  /** In units of two minutes. Zero would mean "not known", and 255 is "over 508 minutes". */
  private long eraseTime() {
    Drive drive = unit.drive();
    Model model = drive.model();
    int size = drive.capacity().blockSize();
    Duration stated =
        model
            .mechanics()
            .scaled(
                Duration.ofMinutes(model.ata().eraseMinutes()),
                drive.state().maxBlocks(size) * size);
    long units =
        Math.max(
            1,
            Collections.max(List.of(stated, drive.formats().formatTime()))
                    .plusMinutes(2)
                    .minusNanos(1)
                    .toMinutes()
                / 2);
    return units > 254 && model.ata().majorVersion() >= ACS_3
        ? 0x8000 | Math.min(units, 0x7FFF)
        : Math.min(units, 255);
  }
}
