package dev.platter.drive;

import dev.platter.drive.defect.BadBlock;
import dev.platter.drive.defect.DefectMap;
import dev.platter.drive.defect.DefectTables;
import dev.platter.drive.defect.Flaw;
import dev.platter.drive.defect.PhysicalAddress;
import dev.platter.drive.health.Health;
import dev.platter.drive.medium.BlockCopy;
import dev.platter.drive.medium.Medium;
import dev.platter.drive.medium.WritePointers;
import dev.platter.drive.state.SanitizeRecord;
import dev.platter.simulator.expected.Content;
import dev.platter.simulator.expected.Damage;
import dev.platter.simulator.expected.Extent;
import dev.platter.simulator.expected.Mismatch;
import dev.platter.simulator.expected.Sight;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.LongStream;
import jnr.ffi.Pointer;

/**
 * Looks into a real drive for the simulator. Unlike a command, a look changes and counts nothing.
 */
public final class Inspector implements Sight {
  private final Drive drive;

  // Blocks move only with a new map or a spare, so the long list of their sectors is kept until
  // then.
  private DefectMap mapOfSectors;
  private int sparesOfSectors;
  private List<Extent> sectors;

  public Inspector(Drive drive) {
    this.drive = drive;
  }

  /** It is equal for two that do the same; null while none is unfinished. */
  public Object sanitizeOperation() {
    SanitizeRecord erasure = drive.state().erasure();
    return erasure == null ? null : erasure.afterFailure().at(0);
  }

  @Override
  public long imageBytes() {
    return drive.state().bytes();
  }

  @Override
  public int blockSize() {
    return drive.capacity().blockSize();
  }

  @Override
  public int blocks() {
    return (int) drive.capacity().blocks();
  }

  @Override
  public int savedBlocks() {
    return (int) drive.state().capacity().blocks();
  }

  @Override
  public int protectionType() {
    return drive.state().protection().type();
  }

  @Override
  public List<Content> contents(int lba, int count) {
    Medium medium = drive.medium();
    int size = medium.blockSize();
    int tupleBytes = medium.protectionBytes();
    try {
      BlockCopy copy = BlockCopy.readFrom(medium, lba, count);
      List<Content> contents = new ArrayList<>();
      for (int i = 0; i < count; i++) {
        Content content =
            new Content(
                new byte[size],
                new byte[tupleBytes],
                medium.store().first(/* written= */ true, lba + i, lba + i + 1L) == lba + i);
        copy.data().bytes().get(i * size, content.data);
        copy.tuples().bytes().get(i * tupleBytes, content.tuples);
        contents.add(content);
      }
      return contents;
    } catch (DriveException e) {
      throw new Mismatch("the medium cannot be read: " + e.getMessage());
    }
  }

  @Override
  public Mark markOf(int lba) {
    BadBlock bad = drive.defectState().badBlock(lba);
    return bad == null ? Mark.NONE : bad == BadBlock.MARKED ? Mark.BY_THE_HOST : Mark.UNREADABLE;
  }

  @Override
  public List<Extent> sectors() {
    DefectMap map = drive.defects();
    if (!map.equals(mapOfSectors) || map.sparesLeft() != sparesOfSectors) {
      mapOfSectors = map;
      sparesOfSectors = map.sparesLeft();
      sectors =
          LongStream.range(0, drive.state().maxBlocks(blockSize()))
              .mapToObj(lba -> sectorAt(map.spotOf(lba)))
              .toList();
    }
    return sectors;
  }

  @Override
  public List<Extent> grownSectors() {
    return drive.defects().grown().stream().map(defect -> sectorAt(defect.spot())).toList();
  }

  @Override
  public List<Extent> entries(boolean primary) {
    DefectTables tables = drive.defectState().tables();
    return (primary ? tables.primary() : tables.grown())
        .stream().map(defect -> extentOf(defect.start(), defect.bytes())).toList();
  }

  @Override
  public Map<Extent, Damage> flaws() {
    return drive.defectState().tables().flaws().stream()
        .collect(Collectors.toMap(flaw -> extentOf(flaw.spot(), 1), flaw -> damageOf(flaw.kind())));
  }

  @Override
  public Damage damageOfHead(int head) {
    return damageOf(drive.state().heads().damage().get(head));
  }

  @Override
  public Damage damageOfZone(int zone) {
    return damageOf(drive.state().zones().damageOf(zone));
  }

  @Override
  public int sparesLeft() {
    return drive.defects().sparesLeft();
  }

  @Override
  public Pointer pointerOf(int zone) {
    WritePointers pointers = drive.medium().pointers();
    return new Pointer((int) (pointers.written(zone) / blockSize()), pointers.isFinished(zone));
  }

  @Override
  public Set<Long> pending() {
    return drive.health().pendingDefects().keySet();
  }

  @Override
  public long count(Count count) {
    return drive
        .health()
        .count(
            switch (count) {
              case BYTES_READ -> Health.Count.BYTES_READ;
              case BYTES_WRITTEN -> Health.Count.BYTES_WRITTEN;
              case FAILED_READS -> Health.Count.READS_FAILED;
            });
  }

  public boolean isAtHome(int lba) {
    return drive.defects().spotOf(lba).equals(drive.defects().homeOf(lba));
  }

  /** The bytes on a track. */
  public int trackBytes(int cylinder) {
    return drive.defects().geometry().trackBytes(cylinder);
  }

  /** The last of a track has the gap after it too. */
  private Extent sectorAt(PhysicalAddress spot) {
    int size = drive.defects().geometry().sectorSize();
    int track = trackBytes(spot.cylinder());
    int start = Math.min(spot.bytesFromIndex() / size, track / size - 1) * size;
    return Extent.of(
        spot.cylinder(), spot.head(), start, start + 2 * size > track ? track - start : size);
  }

  private static Extent extentOf(PhysicalAddress spot, int bytes) {
    return Extent.of(spot.cylinder(), spot.head(), spot.bytesFromIndex(), bytes);
  }

  private static Damage damageOf(Flaw.Kind kind) {
    return kind == null ? Damage.NONE : Damage.valueOf(kind.name());
  }
}
