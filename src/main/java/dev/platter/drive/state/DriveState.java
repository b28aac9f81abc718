package dev.platter.drive.state;

import dev.platter.drive.defect.DefectList;
import dev.platter.drive.defect.DefectState;
import dev.platter.drive.defect.DefectTables;
import dev.platter.drive.defect.Geometry;
import dev.platter.drive.defect.Heads;
import dev.platter.input.Checks;
import dev.platter.model.ModeRules;
import dev.platter.model.Model;
import dev.platter.model.key.HexBytes;
import java.util.Arrays;
import java.util.HashMap;
import java.util.HashSet;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.function.Consumer;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * What a drive remembers, apart from its data, its defects and its logs. Stored as JSON.
 *
 * @param lastFormat the last that succeeded
 * @param corruption null unless the drive is format-corrupt
 * @param erasure a sanitize operation that is running, was interrupted or has failed
 * @param zones null unless the drive is host-managed
 * @param savedPages mode pages, by page code in hex
 */
public record DriveState(
    DriveIdentity identity,
    Construction construction,
    MediumFormat format,
    @Nullable FormatRecord lastFormat,
    @Nullable Corruption corruption,
    @Nullable SanitizeRecord erasure,
    @Nullable ZoneState zones,
    Heads heads,
    Revisions microcode,
    Set<DefectList> unreadableLists,
    Map<String, HexBytes> savedPages,
    Registrations registrations,
    AtaSettings ata) {
  public DriveState {
    unreadableLists = Set.copyOf(unreadableLists);
    savedPages = Map.copyOf(savedPages);
    Stream.of(identity, microcode, registrations).forEach(Objects::requireNonNull);
    long bytes = construction.bytes();
    long usable = heads.removed().isEmpty() ? bytes : heads.bytes();
    Capacity requested = corruption == null ? null : corruption.requested();
    Checks.require(
        heads.bytes() <= bytes
            && format.capacity().fits(usable)
            && (requested == null || requested.fits(usable)),
        "the capacity does not fit the size");
    Checks.require(
        ata.overlayBlocks() <= bytes / format.capacity().blockSize(),
        "the overlay does not fit the size");
    if (zones != null) {
      zones.layout().requireFit(bytes, construction.advancedFormat());
    }
    savedPages.values().forEach(page -> Checks.requireHex(page.digits(), 256));
  }

  /** The values, open for one edit. */
  public final class Draft {
    public DriveIdentity identity = identity();
    Construction construction = construction();
    MediumFormat format = format();
    public @Nullable FormatRecord lastFormat = lastFormat();
    public @Nullable Corruption corruption = corruption();
    public @Nullable SanitizeRecord erasure = erasure();
    public @Nullable ZoneState zones = zones();
    public Heads heads = heads();
    public Revisions microcode = microcode();
    public final Set<DefectList> unreadableLists = new HashSet<>(unreadableLists());
    private final Map<String, HexBytes> savedPages = new HashMap<>(savedPages());
    public Registrations registrations = registrations();
    public AtaSettings ata = ata();

    /** Sets the number of addressable blocks, which keeps all data. */
    public void setBlocks(long blocks) {
      format = format.withBlocks(blocks);
    }

    /** Records a new layout of the blocks, each of which holds this pattern. */
    public void layOut(
        Capacity capacity, Protection protection, byte[] block, boolean writeRequired) {
      format = new MediumFormat(capacity, protection, recordOf(block), writeRequired);
      corruption = null;
      zones = zones == null ? null : zones.withoutFailures();
    }

    /** Records the end of a sanitize operation, which has left this pattern in each block. */
    public void endErasure(byte[] block) {
      format =
          new MediumFormat(
              format.capacity(), format.protection(), recordOf(block), /* writeRequired= */ false);
      erasure = null;
    }

    public void savePages(Map<Integer, byte[]> pages) {
      pages.forEach((code, page) -> savedPages.put(pageKey(code), HexBytes.of(page)));
    }

    private HexBytes recordOf(byte[] block) {
      boolean isNeeded =
          (construction.lazyFill() || zones != null)
              && !Arrays.equals(block, new byte[block.length]);
      return isNeeded ? HexBytes.of(block) : HexBytes.NONE;
    }
  }

  public static DriveState fresh(DriveSpec spec, DriveIdentity identity) {
    return new DriveState(
        identity,
        new Construction(
            spec.bytes(),
            spec.spares(),
            spec.primaryDefects(),
            spec.advancedFormat(),
            spec.lazyFill()),
        new MediumFormat(
            new Capacity(spec.blockSize(), spec.bytes() / spec.blockSize()),
            new Protection(spec.protectionType(), 0),
            HexBytes.NONE,
            /* writeRequired= */ false),
        /* lastFormat= */ null,
        /* corruption= */ null,
        /* erasure= */ null,
        spec.zones() == null ? null : ZoneState.sound(spec.zones()),
        Heads.SOUND,
        Revisions.NONE,
        Set.of(),
        Map.of(),
        Registrations.NONE,
        // SAT shows SMART being off as DEXCPT.
        AtaSettings.FACTORY.withSmart(
            !spec.model().mode().bitsOn().contains(ModeRules.Bit.DEXCPT)));
  }

  public DriveState edit(Consumer<Draft> change) {
    Draft next = new Draft();
    change.accept(next);
    return new DriveState(
        next.identity,
        next.construction,
        next.format,
        next.lastFormat,
        next.corruption,
        next.erasure,
        next.zones,
        next.heads,
        next.microcode,
        next.unreadableLists,
        next.savedPages,
        next.registrations,
        next.ata);
  }

  /** The size of the image. */
  public long bytes() {
    return construction.bytes();
  }

  /** The capacity that the drive has after a power cycle. */
  public Capacity capacity() {
    return format.capacity();
  }

  public Protection protection() {
    return format.protection();
  }

  public boolean isFormatCorrupt() {
    return corruption != null;
  }

  /** What the format that left the drive corrupt was to make. */
  public @Nullable Capacity requestedCapacity() {
    return corruption == null ? null : corruption.requested();
  }

  /** False from the start of a format or a sanitize operation until it succeeds. */
  public boolean holdsData() {
    return corruption == null && erasure == null;
  }

  /** Whether unwritten blocks read as a pattern that the image does not hold. */
  public boolean hasLazyPattern() {
    return construction.lazyFill() && format.pattern().length() > 0;
  }

  public @Nullable ZoneLayout zoneLayout() {
    return zones == null ? null : zones.layout();
  }

  /** Whether the same blocks lie in the same sectors, given the same defects. */
  public boolean hasTheLayoutOf(DriveState other) {
    return construction.equals(other.construction)
        && heads.removed().equals(other.heads.removed())
        && Objects.equals(zoneLayout(), other.zoneLayout())
        && capacity().blockSize() == other.capacity().blockSize();
  }

  public long maxBlocks(int blockSize) {
    return (heads.removed().isEmpty() ? bytes() : heads.bytes()) / blockSize;
  }

  public Geometry geometry(Model model) {
    return Geometry.of(
            model,
            bytes(),
            construction.factoryDefects(),
            capacity().blockSize(),
            construction.advancedFormat())
        .without(heads.removed());
  }

  /** Lays defects out on this drive's surface. */
  public DefectState index(Model model, DefectTables defects) {
    return new DefectState(
        geometry(model), maxBlocks(capacity().blockSize()), construction.spares(), defects);
  }

  /** Empty if it was never saved. */
  public byte[] savedPage(int code) {
    return savedPages.getOrDefault(pageKey(code), HexBytes.NONE).bytes();
  }

  private static String pageKey(int code) {
    return "%02x".formatted(code);
  }
}
