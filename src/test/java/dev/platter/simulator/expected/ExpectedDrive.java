package dev.platter.simulator.expected;

import java.util.List;
import java.util.Set;
import java.util.function.Consumer;
import java.util.stream.IntStream;

/** A drive as the manual and the standards promise it. It shares no code with the real one. */
public final class ExpectedDrive {
  /**
   * What a drive is made with.
   *
   * @param sectorBytes the nominal size of a physical block; zero for that of a logical one
   */
  public record Build(
      int heads, int spares, int sectorBytes, int alignmentOffset, ExpectedZones.Plan zones) {}

  public final Build build;
  public final ExpectedBlocks blocks;
  public final ExpectedSurface surface;
  public final ExpectedZones zones;
  public final ExpectedHealth health;

  public long imageBytes;
  public Layout layout;
  public int capacity;
  public int savedCapacity;

  /** The last that a sweep has left everywhere. */
  public Content pattern;

  public boolean corrupt;

  /** What a sanitize operation that has not yet succeeded is going to do; else null. */
  public Consumer<ExpectedDrive> sanitizing;

  /** Whether that one may be abandoned. */
  public boolean mayExitSanitize;

  /** The host has lost data that was written, so no flush may succeed. */
  public boolean hasLostWrites;

  /** It may also have lost write pointers, which shows at the next start. */
  private boolean hostHasFailed;

  private boolean awaitsLoss;

  /** A daemon has just started, and has synced what it inherited. */
  public boolean isDurableOnceSeen;

  /** Runs after the next look at the blocks. */
  private Consumer<ExpectedDrive> lastCheck = drive -> {};

  /** Of a command that was cut short: the capacity that it would have saved; else zero. */
  public int otherCapacity;

  public ExpectedDrive(Build build, long imageBytes, Layout layout, Sight fresh) {
    this(
        build,
        new ExpectedBlocks(),
        new ExpectedSurface(),
        new ExpectedZones(build.zones),
        new ExpectedHealth());
    this.imageBytes = imageBytes;
    this.layout = layout;
    capacity = maxBlocks(layout.blockSize());
    savedCapacity = capacity;
    pattern = layout.zeros();
    blocks.replace(0, capacity, pattern);
    surface.learn(fresh);
    fresh.pending().forEach(lba -> health.pending.add(lba.intValue()));
  }

  private ExpectedDrive(
      Build build,
      ExpectedBlocks blocks,
      ExpectedSurface surface,
      ExpectedZones zones,
      ExpectedHealth health) {
    this.build = build;
    this.blocks = blocks;
    this.surface = surface;
    this.zones = zones;
    this.health = health;
  }

  public ExpectedDrive copy() {
    ExpectedDrive copy =
        new ExpectedDrive(build, blocks.copy(), surface.copy(), zones.copy(), health.copy());
    copy.imageBytes = imageBytes;
    copy.layout = layout;
    copy.capacity = capacity;
    copy.savedCapacity = savedCapacity;
    copy.pattern = pattern;
    copy.corrupt = corrupt;
    copy.sanitizing = sanitizing;
    copy.mayExitSanitize = mayExitSanitize;
    copy.otherCapacity = otherCapacity;
    copy.lastCheck = lastCheck;
    return copy;
  }

  public boolean holdsData() {
    return !corrupt && sanitizing == null;
  }

  public int blockSize() {
    return layout.blockSize();
  }

  /** What so many heads hold: their share of the image, in whole zones or else whole 64 KiB. */
  public long bytesUnder(int heads) {
    long unit = zones.exist() ? zones.plan.zoneBytes() : 1 << 16;
    return heads == build.heads ? imageBytes : imageBytes * heads / build.heads / unit * unit;
  }

  public int maxBlocks(int blockSize) {
    return (int) (bytesUnder(build.heads - surface.removedHeads.size()) / blockSize);
  }

  /** The logical blocks in a physical one. */
  public int sectorBlocks(int blockSize) {
    return Math.max(1, build.sectorBytes / Integer.highestOneBit(blockSize));
  }

  public int firstOfSector(int lba) {
    int aligned = build.alignmentOffset / Integer.highestOneBit(blockSize());
    return Math.max(0, lba - Math.floorMod(lba - aligned, sectorBlocks(blockSize())));
  }

  /** The blocks of the physical one that has this block. */
  public IntStream sectorWith(int lba) {
    int first = firstOfSector(lba);
    return IntStream.range(first, maxBlocks(blockSize()))
        .takeWhile(each -> firstOfSector(each) == first);
  }

  public int zoneBlocks() {
    return zones.plan.zoneBytes() / blockSize();
  }

  public int zoneCount() {
    return (capacity + zoneBlocks() - 1) / zoneBlocks();
  }

  /** Before its gap. */
  public int endOfZone(int zone) {
    int gap = zone < zones.plan.conventional() ? 0 : zones.plan.gapBytes() / blockSize();
    return Math.min(capacity, (zone + 1) * zoneBlocks() - gap);
  }

  public boolean isSequential(int lba) {
    return lba / zoneBlocks() >= zones.plan.conventional();
  }

  public ExpectedZones.Zone zoneAt(int lba) {
    return zones.get(lba / zoneBlocks());
  }

  public boolean isFull(int zone) {
    Sight.Pointer pointer = zones.get(zone).pointer;
    return pointer.finished() || zone * zoneBlocks() + pointer.written() >= endOfZone(zone);
  }

  /** False past a write pointer. */
  public boolean isRecorded(int lba) {
    return !isSequential(lba) || lba % zoneBlocks() < zoneAt(lba).pointer.written();
  }

  public Content contentOf(int lba) {
    return isRecorded(lba) ? blocks.at(lba) : pattern;
  }

  /** Whether a read finds its guards right. */
  public boolean passesChecks(int lba) {
    return layout.passesChecks(contentOf(lba));
  }

  /** The sense that a block gives a read for what the medium is like; null for none. */
  public String readErrorAt(int lba) {
    if (!isRecorded(lba)) {
      return null;
    }
    if (!blocks.at(lba).written || surface.headOver(lba) == Damage.UNREADABLE) {
      return "03/11/00";
    }
    return switch (blocks.markOf(lba)) {
      case BY_THE_HOST -> "03/11/14";
      case UNREADABLE -> "03/11/00";
      case NONE -> surface.flawUnder(lba) == Damage.UNREADABLE ? "03/11/00" : null;
    };
  }

  public boolean isTroubled(int lba) {
    return lba < blocks.count()
        && (blocks.markOf(lba) != Sight.Mark.NONE || surface.flawUnder(lba) != Damage.NONE);
  }

  /** A write that has been acknowledged, or else one that was cut short. */
  public void write(int lba, List<Content> contents, boolean surely) {
    for (int i = 0; i < contents.size(); i++) {
      health.pending.remove(lba + i);
      // A pointer that comes back has its old data under it.
      boolean mayComeBack = !surely && lba % zoneBlocks() + i < zoneAt(lba).beforeReset.written();
      if (isSequential(lba) && !mayComeBack) {
        blocks.append(lba + i, contents.get(i), surely);
      } else if (surely) {
        blocks.write(lba + i, contents.get(i));
      } else {
        blocks.mayHaveWritten(lba + i, contents.get(i));
      }
    }
    if (isSequential(lba) && !contents.isEmpty()) {
      int end = lba % zoneBlocks() + contents.size();
      if (surely) {
        zoneAt(lba).moveTo(end, false);
      }
      zoneAt(lba).most = end;
    }
  }

  /** An atomic write leaves the new data in all its blocks, or in none. */
  public void expectAllOrNone(int lba, List<Content> before, List<Content> after) {
    lastCheck =
        drive ->
            Mismatch.unless(
                IntStream.range(0, after.size())
                        .allMatch(i -> after.get(i).allows(drive.contentOf(lba + i)))
                    || IntStream.range(0, after.size())
                        .noneMatch(
                            i ->
                                after.get(i).allows(drive.contentOf(lba + i))
                                    && !before.get(i).allows(after.get(i))),
                "a part of an atomic write has been done");
  }

  /** REASSIGN BLOCKS has put zeros in place of what could not be read. */
  public void zero(int lba, boolean surely) {
    health.pending.remove(lba);
    if (surely) {
      blocks.append(lba, layout.zeros(), true);
    } else {
      blocks.mayHaveWritten(lba, layout.zeros());
    }
  }

  /** In a sequential zone, that includes the blocks before them. */
  public void makeDurable(int lba, int end) {
    blocks.makeDurable(lba, end);
    if (isSequential(lba)) {
      zoneAt(lba).durable = zoneAt(lba).pointer.written();
    }
  }

  public void flush() {
    Mismatch.unless(!hasLostWrites, "a flush has succeeded, though the host has lost writes");
    blocks.makeDurable(0, blocks.count());
    zones.forEach(ExpectedZones.Zone::flush);
  }

  public void lookAtAll() {
    blocks.lookAtAll();
  }

  /** A power cut that the host cuts short may leave a block between its old and its new content. */
  public void loseCache(boolean wholeBlocks) {
    blocks.loseUnflushed(!wholeBlocks);
    zones.forEach(zone -> zone.fallBack(wholeBlocks));
  }

  /** The host drops pages that it has failed to write, and says nothing until the next sync. */
  public void loseWriteBack() {
    hostHasFailed = true;
    awaitsLoss = true;
    blocks.loseUnflushed(true);
    List<Content> anything = List.of(layout.unchecked(null));
    IntStream.range(0, blocks.count())
        .filter(
            lba ->
                isSequential(lba) && isRecorded(lba) && lba % zoneBlocks() >= zoneAt(lba).durable)
        .forEach(lba -> blocks.mayHold(lba, anything, true));
  }

  public void crash() {
    blocks.loseUnflushed(true);
    zones.forEach(ExpectedZones.Zone::crash);
  }

  /** The daemon has ended. Unless the host crashes, every write stays. */
  public void end(boolean cleanly) {
    if (hostHasFailed) {
      crash();
    }
    hostHasFailed = false;
    hasLostWrites = false;
    capacity = savedCapacity;
    health.end(cleanly);
    blocks.lookAtAll();
  }

  /** A format has succeeded. A fast one has no pattern. */
  public void format(
      Layout next,
      int nextCapacity,
      Content fill,
      boolean requiresWrites,
      ExpectedSurface.Lists lists) {
    layout = next;
    capacity = nextCapacity;
    savedCapacity = nextCapacity;
    surface.format(lists);
    layOut(fill == null ? layout.zeros() : fill);
    if (fill == null) {
      blocks.replace(
          0, blocks.count(), Content.unchecked(null, layout.tupleBytes(), !requiresWrites));
    } else {
      // What lies beyond a clipped capacity loses its data too.
      blocks.replace(capacity, blocks.count(), fill, layout.zeros());
    }
    for (int lba = 0; lists.certifies() && lba < capacity; lba++) {
      surface.mustLeave(lba, Damage.WEAK);
    }
  }

  /** A depopulation or a restoration has succeeded. */
  public void changeHeads(Set<Integer> removed) {
    surface.changeHeads(removed);
    capacity = maxBlocks(blockSize());
    savedCapacity = capacity;
    layOut(layout.zeros());
  }

  /** What a sanitize operation does with the write pointers. */
  public enum Pointers {
    RESET,
    KEPT,
    FINISHED
  }

  /** A sanitize operation has succeeded, or without a pattern has been abandoned. */
  public void sanitize(Content fill, Pointers pointers) {
    sanitizing = null;
    hasLostWrites = false;
    pattern = fill == null ? layout.zeros() : fill;
    List<Sight.Mark> marks = IntStream.range(0, blocks.count()).mapToObj(blocks::markOf).toList();
    blocks.replace(0, blocks.count(), fill == null ? layout.unchecked(null) : fill);
    for (int lba = 0; fill == null && lba < blocks.count(); lba++) {
      blocks.mark(lba, marks.get(lba), true);
    }
    zones.forEach(
        zone -> {
          if (pointers == Pointers.RESET) {
            zone.moveTo(0, false);
          } else if (pointers == Pointers.FINISHED && zone.most > 0) {
            zone.mayBeFinished = true;
          }
        });
    if (fill != null) {
      surface.rewrite(false, blocks.count());
    }
  }

  /** A sweep has begun. If it does not succeed, it may have reset or finished any zone. */
  public void beginSweep(boolean resetsZones) {
    zones.forEach(
        zone -> {
          zone.durable = resetsZones ? 0 : zone.durable;
          zone.least = resetsZones ? 0 : zone.least;
          zone.mayBeFinished |= !resetsZones && zone.most > 0;
        });
  }

  /** The drive has been given another size, at which each flaw and defect keeps its block. */
  public void resize(long bytes, Sight resized) {
    int before = blocks.count();
    int grown = surface.grownSectors().size();
    int sparesLeft = surface.sparesLeft();
    List<Damage> flaws = IntStream.range(0, before).mapToObj(surface::flawUnder).toList();
    boolean grows = bytes >= imageBytes;
    imageBytes = bytes;
    int after = maxBlocks(blockSize());
    savedCapacity = savedCapacity == before ? after : Math.min(savedCapacity, after);
    capacity = savedCapacity;
    // The first new block may start with bytes that were in the image, and in no block.
    blocks.replace(
        Math.min(before, after),
        Math.min(before + 1, after),
        layout.unchecked(null),
        Content.unchecked(null, layout.tupleBytes(), false));
    blocks.replace(
        after,
        after,
        layout.zeros(),
        pattern,
        Content.unchecked(new byte[blockSize()], layout.tupleBytes(), false));
    surface.learn(resized);
    for (int lba = 0; lba < Math.min(before, after); lba++) {
      Mismatch.unless(
          surface.flawUnder(lba) == flaws.get(lba),
          "by the resize, block %s went from %s to %s",
          lba,
          flaws.get(lba),
          surface.flawUnder(lba));
    }
    // A defect between the last block and the spares may find no room.
    int least = Math.min(grown, build.spares - sparesLeft);
    int kept = resized.grownSectors().size();
    Mismatch.unless(
        !grows || (kept >= least && kept <= grown && resized.sparesLeft() >= sparesLeft),
        "by the resize, the grown list went from %s to %s, and the spares from %s to %s",
        grown,
        kept,
        sparesLeft,
        resized.sparesLeft());
  }

  /**
   * Checks all that may have changed, and where more than one result is right, takes the drive's.
   */
  public void settle(Sight sight) {
    if (otherCapacity != 0
        && sight.savedBlocks() == otherCapacity
        && savedCapacity != otherCapacity) {
      capacity = otherCapacity;
      savedCapacity = otherCapacity;
    }
    otherCapacity = 0;
    List<Number> seen =
        List.of(
            sight.imageBytes(),
            sight.blockSize(),
            sight.blocks(),
            sight.savedBlocks(),
            sight.protectionType());
    List<Number> wanted =
        List.of(imageBytes, blockSize(), capacity, savedCapacity, layout.protectionType());
    Mismatch.unless(
        seen.equals(wanted),
        "size, block size, blocks, saved blocks and protection are %s, not %s",
        seen,
        wanted);
    for (int head = 0; head < build.heads; head++) {
      Mismatch.unless(
          sight.damageOfHead(head) == surface.heads.getOrDefault(head, Damage.NONE),
          "head %s is %s",
          head,
          sight.damageOfHead(head));
    }
    surface.settle(sight, this::firstOfSector);
    if (holdsData()) {
      zones.settle(sight, zoneCount(), sectorBlocks(blockSize()));
      hasLostWrites |= blocks.settle(sight, lba -> isRecorded(lba) ? null : pattern) && awaitsLoss;
    }
    if (isDurableOnceSeen) {
      flush();
    }
    isDurableOnceSeen = false;
    lastCheck.accept(this);
    lastCheck = drive -> {};
    awaitsLoss = false;
    health.settle(sight, this::isTroubled);
  }

  /**
   * Each block of a crash state must be as one of some drives has it, and each pointer between
   * theirs.
   */
  public static void requireMadeOf(List<ExpectedDrive> drives, Sight state) {
    ExpectedDrive only = drives.get(0);
    List<Content> contents = state.contents(0, only.capacity);
    for (int lba = 0; lba < only.capacity; lba++) {
      int block = lba;
      Mismatch.unless(
          drives.stream().anyMatch(drive -> drive.contentOf(block).allows(contents.get(block))),
          "in a crash state, block %s holds %s",
          lba,
          contents.get(lba));
    }
    for (int zone = only.zones.plan.conventional();
        only.zones.exist() && zone < only.zoneCount();
        zone++) {
      int number = zone;
      Sight.Pointer seen = state.pointerOf(zone);
      List<Sight.Pointer> known =
          drives.stream().map(drive -> drive.zones.get(number).pointer).toList();
      Mismatch.unless(
          known.contains(seen)
              || (!seen.finished()
                  && known.stream().anyMatch(each -> each.written() < seen.written())
                  && known.stream().anyMatch(each -> each.written() > seen.written())),
          "in a crash state, zone %s has %s, not one of %s",
          zone,
          seen,
          known);
    }
  }

  private void layOut(Content fill) {
    corrupt = false;
    hasLostWrites = false;
    pattern = fill;
    blocks.replace(0, maxBlocks(blockSize()), fill);
    zones.forEach(
        zone -> {
          zone.moveTo(0, false);
          zone.failed = false;
        });
  }
}
