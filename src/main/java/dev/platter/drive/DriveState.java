package dev.platter.drive;

import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.Set;
import java.util.TreeSet;

/**
 * All that a drive remembers beside its data; stored as JSON.
 *
 * @param grown in the order of discovery, which decides the spare that each one took
 * @param savedPages mode pages in hex, by page code in hex
 */
record DriveState(
    String serial,
    long bytes,
    int spares,
    Capacity capacity,
    boolean formatCorrupt,
    List<Spot> primary,
    List<Spot> grown,
    Map<String, String> savedPages) {

  DriveState {
    primary = List.copyOf(primary);
    grown = List.copyOf(grown);
    savedPages = Map.copyOf(savedPages);
    Checks.require(serial.matches("[0-9A-F]{16}"), "the serial number is not 16 hex digits");
    Checks.require(bytes > 0 && bytes <= Blueprint.MAX_BYTES, "the size is out of range");
    Checks.require(spares >= 0 && spares <= Blueprint.MAX_DEFECTS, "spares is out of range");
    Checks.require(
        capacity.blockSize() > 0
            && capacity.blocks() > 0
            && capacity.blocks() <= bytes / capacity.blockSize(),
        "the capacity does not fit the size");
    Checks.require(
        savedPages.values().stream()
            .allMatch(hex -> hex.length() % 2 == 0 && hex.matches("[0-9a-f]+")),
        "a saved page is not hex");
  }

  static DriveState fresh(Blueprint blueprint, Model model) {
    Random random = new Random(blueprint.seed());
    String serial = HexFormat.of().withUpperCase().toHexDigits(random.nextLong());
    long blocks = blueprint.bytes() / blueprint.blockSize();
    Geometry geometry = new Geometry(model, blueprint.blockSize());
    Set<Spot> primary = new TreeSet<>();
    while (primary.size() < blueprint.primaryDefects()) {
      primary.add(
          geometry.spotOf(Math.floorMod(random.nextLong(), blocks + blueprint.primaryDefects())));
    }
    return new DriveState(
        serial,
        blueprint.bytes(),
        blueprint.spares(),
        new Capacity(blueprint.blockSize(), blocks),
        false,
        List.copyOf(primary),
        List.of(),
        Map.of());
  }

  long maxBlocks(int blockSize) {
    return bytes / blockSize;
  }

  DriveState withCapacity(Capacity changed) {
    return new DriveState(
        serial, bytes, spares, changed, formatCorrupt, primary, grown, savedPages);
  }

  DriveState withFormatCorrupt(boolean changed) {
    return new DriveState(serial, bytes, spares, capacity, changed, primary, grown, savedPages);
  }

  DriveState withGrown(List<Spot> changed) {
    return new DriveState(
        serial, bytes, spares, capacity, formatCorrupt, primary, changed, savedPages);
  }

  DriveState withSavedPages(Map<String, String> changed) {
    return new DriveState(serial, bytes, spares, capacity, formatCorrupt, primary, grown, changed);
  }
}
