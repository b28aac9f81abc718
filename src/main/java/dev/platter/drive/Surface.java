package dev.platter.drive;

import dev.platter.drive.DriveException.Reason;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** Transfers as they fare on a surface with flaws, and the reallocation of blocks. */
public final class Surface {
  private final StateKeeper keeper;
  private final Medium medium;

  Surface(StateKeeper keeper, Medium medium) {
    this.keeper = keeper;
    this.medium = medium;
  }

  /** Reads blocks and, if asked, their protection information. Those before a failure arrive. */
  public Recovery.@Nullable Event read(
      long lba, int blocks, Payload data, @Nullable Payload tuples, Recovery recovery)
      throws DriveException {
    if (keeper.hasTrouble(lba, blocks)) {
      return readThroughTrouble(lba, blocks, data, tuples, recovery);
    }
    medium.read(lba, blocks, data, tuples);
    return null;
  }

  /** Writes blocks. Those before a failure are written. */
  public Recovery.@Nullable Event write(
      long lba, int blocks, Payload data, @Nullable Payload tuples, Recovery recovery)
      throws DriveException {
    if (keeper.hasTrouble(lba, blocks)) {
      return writeThroughTrouble(lba, blocks, data, tuples, recovery);
    }
    medium.write(lba, blocks, data, tuples);
    return null;
  }

  /** Reads a block without error correction. Returns whether its check bytes would match. */
  public boolean readRaw(long lba, Payload data, Payload tuples) throws DriveException {
    Boolean marked = keeper.state().badBlocks().get(lba);
    if (Boolean.TRUE.equals(marked)) {
      throw new DriveException(Reason.MARKED_BAD, lba);
    }
    medium.read(lba, 1, data, tuples);
    return marked == null && keeper.map().flawUnder(lba) != Flaw.Kind.UNREADABLE;
  }

  /** Makes a block unreadable until it is written: by a mark, or else by wrong check bytes. */
  public synchronized void spoil(long lba, boolean marked) throws DriveException {
    Map<Long, Boolean> bad = keeper.state().badBlocks();
    if (bad.size() >= Blueprint.MAX_DEFECTS && !bad.containsKey(lba)) {
      throw new DriveException(Reason.TOO_MANY_BAD_BLOCKS, lba);
    }
    keeper.update(next -> next.badBlocks.put(lba, marked));
  }

  /**
   * Moves blocks to spares until none is left, and returns how many it moved. What cannot be read
   * becomes zeros.
   */
  public synchronized int reassign(long[] lbas) throws DriveException {
    Moves moves = new Moves();
    List<Long> lost = new ArrayList<>();
    int done = 0;
    for (long lba : lbas) {
      boolean unreadable =
          moves.map.flawUnder(lba) == Flaw.Kind.UNREADABLE
              || keeper.state().badBlocks().containsKey(lba);
      if (!moves.move(lba)) {
        break;
      }
      if (unreadable) {
        lost.add(lba);
      }
      done++;
    }
    for (long lba : lost) {
      medium.write(lba, 1, new HeapPayload(keeper.state().capacity().blockSize()), null);
    }
    moves.commit(lost);
    return done;
  }

  private synchronized Recovery.@Nullable Event readThroughTrouble(
      long lba, int blocks, Payload data, @Nullable Payload tuples, Recovery recovery)
      throws DriveException {
    Moves moves = new Moves();
    Recovery.Event event = null;
    DriveException failure = null;
    for (long block : keeper.troubleIn(lba, blocks)) {
      Boolean marked = keeper.state().badBlocks().get(block);
      Flaw.Kind flaw = moves.map.flawUnder(block);
      if (marked != null || flaw == Flaw.Kind.UNREADABLE) {
        Reason reason = Boolean.TRUE.equals(marked) ? Reason.MARKED_BAD : Reason.UNREADABLE;
        failure = new DriveException(reason, block);
        break;
      }
      if (flaw == Flaw.Kind.WEAK) {
        event =
            new Recovery.Event(
                block, recovery.reallocatesOnRead() && moves.moveToSoundSpare(block));
      }
    }
    moves.commit(List.of());
    medium.read(lba, failure == null ? blocks : (int) (failure.lba() - lba), data, tuples);
    if (failure != null) {
      throw failure;
    }
    return event;
  }

  private synchronized Recovery.@Nullable Event writeThroughTrouble(
      long lba, int blocks, Payload data, @Nullable Payload tuples, Recovery recovery)
      throws DriveException {
    Moves moves = new Moves();
    List<Long> rewritten = new ArrayList<>();
    Recovery.Event event = null;
    DriveException failure = null;
    for (long block : keeper.troubleIn(lba, blocks)) {
      Flaw.Kind flaw = moves.map.flawUnder(block);
      if (flaw != null && flaw != Flaw.Kind.WEAK && recovery.reallocatesOnWrite()) {
        if (!moves.moveToSoundSpare(block)) {
          failure = new DriveException(Reason.REALLOCATION_FAILED, block);
          break;
        }
        event = new Recovery.Event(block, true);
      } else if (flaw == Flaw.Kind.UNWRITABLE) {
        failure = new DriveException(Reason.UNWRITABLE, block);
        break;
      }
      rewritten.add(block);
    }
    medium.write(lba, failure == null ? blocks : (int) (failure.lba() - lba), data, tuples);
    moves.commit(rewritten);
    if (failure != null) {
      throw failure;
    }
    return event;
  }

  /** The reallocations of one command, which become durable together. */
  private final class Moves {
    final DefectMap map = keeper.map();
    private final Remnants remnants = new Remnants(keeper);
    private boolean moved;

    boolean move(long lba) throws DriveException {
      Spot old = map.spotOf(lba);
      if (!map.reassign(lba)) {
        return false;
      }
      HeapPayload content = new HeapPayload(keeper.state().capacity().blockSize());
      medium.read(lba, 1, content, null);
      remnants.keep(old, content.bytes().array());
      moved = true;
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
      if (!moved && rewritten.stream().noneMatch(keeper.state().badBlocks()::containsKey)) {
        return;
      }
      // Or a crash could leave a block readable again, with its old data.
      medium.sync();
      List<Remnants.Entry> kept = remnants.write();
      keeper.update(
          next -> {
            next.grown = map.grownSpots();
            next.remnants = kept;
            rewritten.forEach(next.badBlocks::remove);
          });
    }
  }
}
