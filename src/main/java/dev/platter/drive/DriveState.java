package dev.platter.drive;

import java.util.HashMap;
import java.util.HashSet;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Random;
import java.util.Set;
import java.util.TreeSet;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * All that a drive remembers beside its data; stored as JSON.
 *
 * @param lazyPattern the block, in hex, that unwritten space reads as; empty for none
 * @param poweredSeconds the time served since the last format, up to the last save
 * @param factoryDefects how many primary defects there were at first, which fixes the geometry
 * @param erasure a sanitize operation that has not yet succeeded
 * @param primarySlipped false after a format that left the primary defects in use
 * @param grown in the order of discovery, which decides the spare that each one took
 * @param badBlocks made unreadable by a long write: true if marked so, false if by its check bytes
 * @param savedPages mode pages in hex, by page code in hex
 */
record DriveState(
    String serial,
    long bytes,
    int spares,
    boolean lazyFill,
    Capacity capacity,
    Protection protection,
    boolean formatCorrupt,
    String lazyPattern,
    @Nullable FormatRecord lastFormat,
    long poweredSeconds,
    List<Spot> primary,
    boolean primarySlipped,
    List<Spot> grown,
    Set<DefectList> unreadableLists,
    List<Flaw> flaws,
    Map<Long, Boolean> badBlocks,
    List<Remnants.Entry> remnants,
    Map<String, String> savedPages,
    int factoryDefects,
    @Nullable Erasure erasure,
    Registrations registrations,
    AtaSettings ata) {

  DriveState {
    primary = List.copyOf(primary);
    grown = List.copyOf(grown);
    unreadableLists = Set.copyOf(unreadableLists);
    flaws = List.copyOf(flaws);
    badBlocks = Map.copyOf(badBlocks);
    remnants = List.copyOf(remnants);
    savedPages = Map.copyOf(savedPages);
    Objects.requireNonNull(protection);
    Objects.requireNonNull(registrations);
    Checks.require(
        factoryDefects >= 0 && factoryDefects <= primary.size(),
        "the factory's defects are out of range");
    flaws.forEach(flaw -> Objects.requireNonNull(flaw.kind()));
    Checks.require(serial.matches("[0-9A-F]{16}"), "the serial number is not 16 hex digits");
    Checks.require(bytes > 0 && bytes <= Blueprint.MAX_BYTES, "the size is out of range");
    Checks.require(spares >= 0 && spares <= Blueprint.MAX_DEFECTS, "spares is out of range");
    Checks.require(
        capacity.blockSize() > 0
            && capacity.blocks() > 0
            && capacity.blocks() <= bytes / capacity.blockSize(),
        "the capacity does not fit the size");
    Checks.require(
        ata.overlayBlocks() <= bytes / capacity.blockSize(), "the overlay does not fit the size");
    Checks.require(
        lazyPattern.isEmpty() || lazyPattern.length() == 2 * capacity.blockSize(),
        "the pattern is not one block");
    Checks.require(
        protection.exponent() == 0 || capacity.blockSize() >> protection.exponent() >= 32,
        "the protection interval is too short");
    Checks.require(
        badBlocks.keySet().stream().allMatch(lba -> lba >= 0), "a bad block is out of range");
    Checks.requireHex(lazyPattern, 1 << 16);
    savedPages.values().forEach(page -> Checks.requireHex(page, 256));
  }

  /** The fields that change, open for one edit. */
  final class Draft {
    Capacity capacity = capacity();
    Protection protection = protection();
    boolean formatCorrupt = formatCorrupt();
    String lazyPattern = lazyPattern();
    @Nullable FormatRecord lastFormat = lastFormat();
    long poweredSeconds = poweredSeconds();
    boolean primarySlipped = primarySlipped();
    List<Spot> primary = primary();
    List<Spot> grown = grown();
    @Nullable Erasure erasure = erasure();
    Registrations registrations = registrations();
    AtaSettings ata = ata();
    List<Remnants.Entry> remnants = remnants();
    List<Flaw> flaws = flaws();
    final Set<DefectList> unreadableLists = new HashSet<>(unreadableLists());
    final Map<Long, Boolean> badBlocks = new HashMap<>(badBlocks());
    final Map<String, String> savedPages = new HashMap<>(savedPages());

    void savePages(Map<Integer, byte[]> pages) {
      pages.forEach((code, page) -> savedPages.put(pageKey(code), HexFormat.of().formatHex(page)));
    }
  }

  static DriveState fresh(Blueprint blueprint, Model model) {
    Random random = new Random(blueprint.seed());
    String serial = HexFormat.of().withUpperCase().toHexDigits(random.nextLong());
    long blocks = blueprint.bytes() / blueprint.blockSize();
    int defects = blueprint.primaryDefects();
    Geometry geometry = Geometry.of(model, blueprint.bytes(), defects, blueprint.blockSize());
    Set<Spot> primary = new TreeSet<>();
    while (primary.size() < defects) {
      primary.add(geometry.spotOf(Math.floorMod(random.nextLong(), blocks + defects)));
    }
    return new DriveState(
        serial,
        blueprint.bytes(),
        blueprint.spares(),
        blueprint.lazyFill(),
        new Capacity(blueprint.blockSize(), blocks),
        new Protection(blueprint.protectionType(), 0),
        /* formatCorrupt= */ false,
        /* lazyPattern= */ "",
        /* lastFormat= */ null,
        /* poweredSeconds= */ 0,
        List.copyOf(primary),
        /* primarySlipped= */ true,
        List.of(),
        Set.of(),
        List.of(),
        Map.of(),
        List.of(),
        Map.of(),
        defects,
        /* erasure= */ null,
        Registrations.NONE,
        AtaSettings.FACTORY);
  }

  DriveState edit(Consumer<Draft> change) {
    Draft next = new Draft();
    change.accept(next);
    return new DriveState(
        serial,
        bytes,
        spares,
        lazyFill,
        next.capacity,
        next.protection,
        next.formatCorrupt,
        next.lazyPattern,
        next.lastFormat,
        next.poweredSeconds,
        next.primary,
        next.primarySlipped,
        next.grown,
        next.unreadableLists,
        next.flaws,
        next.badBlocks,
        next.remnants,
        next.savedPages,
        factoryDefects,
        next.erasure,
        next.registrations,
        next.ata);
  }

  /** False from the start of a format or a sanitize operation until it succeeds. */
  boolean holdsData() {
    return !formatCorrupt && erasure == null;
  }

  long maxBlocks(int blockSize) {
    return bytes / blockSize;
  }

  Geometry geometry(Model model) {
    return Geometry.of(model, bytes, factoryDefects, capacity.blockSize());
  }

  byte[] savedPage(int code) {
    return HexFormat.of().parseHex(savedPages.getOrDefault(pageKey(code), ""));
  }

  private static String pageKey(int code) {
    return "%02x".formatted(code);
  }
}
