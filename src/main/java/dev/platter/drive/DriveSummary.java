package dev.platter.drive;

import dev.platter.drive.defect.DefectMap;
import dev.platter.drive.defect.DefectState;
import dev.platter.drive.state.Capacity;
import dev.platter.drive.state.DriveState;
import dev.platter.drive.state.ZoneLayout;
import dev.platter.drive.store.DriveFiles;
import dev.platter.drive.store.StoredDrive;
import dev.platter.image.ImageFiles;
import dev.platter.image.StateFolder;
import dev.platter.input.Fields;
import dev.platter.model.Model;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;

/**
 * A drive as its files describe it.
 *
 * @param formatCorrupt a format has begun and not succeeded; on a served image it may still be
 *     running
 * @param patternPending unwritten blocks read as a pattern that the image file does not hold
 * @param sanitizing a sanitize operation has begun and not succeeded
 * @param alignmentOffset the bytes from LBA 0 to the start of the next physical block, or zero
 * @param deferredRevision that of microcode which is saved and not yet active; empty for none
 * @param depopulating a depopulation or a restoration has begun and not succeeded
 * @param zones without the gap zones; zero unless the drive is host-managed, as are the next three
 */
public record DriveSummary(
    String model,
    String vendor,
    String product,
    String serial,
    int blockSize,
    long blocks,
    long maxBlocks,
    boolean formatCorrupt,
    int primaryDefects,
    int grownDefects,
    int sparesLeft,
    boolean served,
    int protectionType,
    int protectionIntervalExponent,
    boolean lazyFill,
    boolean patternPending,
    int flaws,
    int retiredSectorsWithData,
    boolean sanitizing,
    int physicalBlockSize,
    int alignmentOffset,
    String revision,
    String deferredRevision,
    Map<Integer, String> damagedHeads,
    List<Integer> depopulatedHeads,
    boolean depopulating,
    int zones,
    long zoneSize,
    int conventionalZones,
    int maxOpenZones) {
  /** A drive with sound heads and without zones, whose physical blocks are its logical ones. */
  public DriveSummary(
      String model,
      String vendor,
      String product,
      String serial,
      int blockSize,
      long blocks,
      long maxBlocks,
      boolean formatCorrupt,
      int primaryDefects,
      int grownDefects,
      int sparesLeft,
      boolean served,
      int protectionType,
      int protectionIntervalExponent,
      boolean lazyFill,
      boolean patternPending,
      int flaws,
      int retiredSectorsWithData,
      boolean sanitizing) {
    this(
        model,
        vendor,
        product,
        serial,
        blockSize,
        blocks,
        maxBlocks,
        formatCorrupt,
        primaryDefects,
        grownDefects,
        sparesLeft,
        served,
        protectionType,
        protectionIntervalExponent,
        lazyFill,
        patternPending,
        flaws,
        retiredSectorsWithData,
        sanitizing,
        blockSize,
        0,
        "",
        "",
        Map.of(),
        List.of(),
        false,
        0,
        0,
        0,
        0);
  }

  /** Needs no lock, since a reader never sees a change of the state half made. */
  public static DriveSummary of(Path image) throws IOException {
    boolean served = ImageFiles.isOwned(image);
    StoredDrive stored = new DriveFiles(StateFolder.of(image)).load(image);
    return of(stored.model(), stored.state(), stored.defects(), served);
  }

  static DriveSummary of(Model model, DriveState state, DefectState defects, boolean served) {
    DefectMap map = defects.map();
    Capacity capacity = state.capacity();
    ZoneLayout zones = state.zoneLayout();
    Map<Integer, String> damagedHeads = new TreeMap<>();
    state.heads().damage().forEach((head, kind) -> damagedHeads.put(head, Fields.word(kind)));
    return new DriveSummary(
        model.name(),
        model.identity().vendor(),
        model.identity().product(),
        state.identity().serialNumber(model),
        capacity.blockSize(),
        capacity.blocks(),
        state.maxBlocks(capacity.blockSize()),
        state.isFormatCorrupt(),
        map.primaryCount(),
        map.grownCount(),
        map.sparesLeft(),
        served,
        state.protection().type(),
        state.protection().exponent(),
        state.construction().lazyFill(),
        state.hasLazyPattern(),
        defects.flawCount(),
        defects.retiredCount(),
        state.erasure() != null,
        map.geometry().sectorSize(),
        map.geometry().blocks().lowestAligned() * capacity.blockSize(),
        state.microcode().shownBy(model),
        state.microcode().deferred(),
        damagedHeads,
        state.heads().removed(),
        state.heads().unfinished() != null,
        zones == null ? 0 : zones.countIn(capacity.bytes()),
        zones == null ? 0 : zones.zoneBytes(),
        zones == null ? 0 : zones.conventional(),
        zones == null ? 0 : zones.maxOpen());
  }
}
