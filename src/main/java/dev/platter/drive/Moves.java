package dev.platter.drive;

import java.util.List;
import org.jspecify.annotations.Nullable;

/** The reallocations of one command, which become durable together. */
final class Moves {
  private final StateKeeper keeper;
  private final Medium medium;
  private DefectMap map;
  private @Nullable Remnants remnants;

  Moves(StateKeeper keeper, Medium medium) {
    this.keeper = keeper;
    this.medium = medium;
    map = keeper.map();
  }

  Flaw.@Nullable Kind flawUnder(long lba) {
    return map.flawUnder(lba);
  }

  /** False if there is no spare. */
  boolean move(long lba) throws DriveException {
    if (keeper.sparesLeft() == 0) {
      return false;
    }
    if (remnants == null) {
      map = keeper.copyOfMap();
      remnants = new Remnants(keeper);
    }
    Spot old = map.spotOf(lba);
    if (!map.reassign(lba)) {
      return false;
    }
    remnants.keep(old, Blocks.readFrom(medium, lba, 1).data().bytes().array());
    return true;
  }

  /** A spare may have a flaw too. */
  boolean moveToSoundSpare(long lba) throws DriveException {
    while (map.flawUnder(lba) != null) {
      if (!move(lba)) {
        return false;
      }
    }
    return true;
  }

  void commit(List<Long> rewritten) throws DriveException {
    if (remnants == null && rewritten.stream().noneMatch(keeper.state().badBlocks()::containsKey)) {
      return;
    }
    // Or a crash could leave a block readable again, with its old data.
    medium.sync();
    List<Remnants.Entry> kept = remnants == null ? keeper.state().remnants() : remnants.write();
    keeper.update(
        next -> {
          next.grown = map.grownSpots();
          next.remnants = kept;
          rewritten.forEach(next.badBlocks::remove);
        });
  }
}
