package dev.platter.drive.format;

import dev.platter.drive.DriveException;
import dev.platter.drive.defect.DefectExtent;
import dev.platter.drive.defect.DefectState;
import dev.platter.drive.defect.Flaw;
import dev.platter.drive.defect.RetiredSectors;
import dev.platter.drive.medium.Medium;
import dev.platter.drive.medium.WritePointers;
import dev.platter.drive.state.DriveState;
import dev.platter.drive.state.SanitizeRecord;
import dev.platter.drive.store.StateStore;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Consumer;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Destroys all data, in retired sectors and beyond a clipped capacity too, and keeps the layout.
 */
final class SanitizeOperation implements Sweep {
  private static final Logger LOG = LoggerFactory.getLogger(SanitizeOperation.class);

  private final StateStore store;
  private final Medium medium;
  private final SanitizeRecord erasure;
  private final List<byte[]> passes = new ArrayList<>();

  SanitizeOperation(StateStore store, Medium medium, SanitizeRecord erasure) {
    this.store = store;
    this.medium = medium;
    this.erasure = erasure;
    ByteBuffer pattern = ByteBuffer.wrap(erasure.pattern().bytes());
    for (int pass = 0; pass < erasure.passes(); pass++) {
      byte[] block = Sweep.blockOf(pattern, store.state().capacity().blockSize());
      // SBC-4, 5.30.2.2: it is the last pass that has the pattern as it was given.
      for (int i = 0;
          erasure.inverts() && (erasure.passes() - pass) % 2 == 0 && i < block.length;
          i++) {
        block[i] = (byte) ~block[i];
      }
      passes.add(block);
    }
  }

  @Override
  public List<byte[]> passes() {
    return passes;
  }

  @Override
  public long patternBytes() {
    boolean writes =
        !store.state().construction().lazyFill() && !passes.stream().allMatch(Sweep::isZeros);
    return writes ? medium.image().size() : 0;
  }

  @Override
  public void begin() throws DriveException {
    medium.reserve(0, patternBytes());
    if (erasure.keptZones() != null) {
      // Without its data, a pointer holds only as far as it is durable.
      medium.sync();
    }
    store.update(next -> next.erasure = erasure);
  }

  @Override
  public FormatJob.Outcome finish() throws DriveException, IOException {
    if (erasure.pattern().length() > 0) {
      Sweep.requireHeadsThatWrite(store.state());
    }
    List<DefectExtent> grown = grownAfterwards();
    RetiredSectors.wipeAll(store.folder());
    byte[] last = passes.get(passes.size() - 1);
    Consumer<DriveState.Draft> sanitized = next -> next.endErasure(last);
    WritePointers pointers = medium.pointers();
    if (erasure.keptZones() == null) {
      medium.emptyZones();
    } else if (erasure.keptZones() == SanitizeRecord.KeptZones.FINISHED && pointers != null) {
      for (int zone : pointers.used().stream().toArray()) {
        pointers.finish(zone);
      }
      medium.sync();
    }
    medium.reinitialize(store.state().edit(sanitized));
    store.rewrite(
        sanitized,
        tables ->
            tables
                .withLists(tables.primary(), tables.primarySlipped(), grown)
                .overwritten(List.of()));
    return FormatJob.Outcome.SUCCEEDED;
  }

  /** SBC-4, 4.11.3: sectors that the operation could not reach are put out of use. */
  private List<DefectExtent> grownAfterwards() throws IOException {
    DefectState copy = store.state().index(store.model(), store.defects().tables());
    copy.reallocateAll(Long.MAX_VALUE, Flaw.Kind.UNWRITABLE);
    for (long lba : copy.flawedBlocks()) {
      if (copy.flawUnder(lba) == Flaw.Kind.UNWRITABLE) {
        throw new IOException("block " + lba + " is unwritable, and there is no spare");
      }
    }
    return copy.tables().grown();
  }

  @Override
  public int stepsDone() {
    return erasure.stepsDone();
  }

  @Override
  public void recordProgress(int steps) throws DriveException {
    medium.sync();
    store.update(next -> next.erasure = erasure.at(steps));
  }

  @Override
  public void recordFailure() {
    try {
      store.update(next -> next.erasure = erasure.afterFailure());
    } catch (DriveException e) {
      LOG.warn("cannot record the failure, so the next start tries again: {}", e.getMessage());
    }
  }

  /** EXIT FAILURE MODE: makes the medium usable, with whatever a failed operation left on it. */
  static void abandon(StateStore store, Medium medium, boolean keepsZones) throws DriveException {
    Consumer<DriveState.Draft> abandoned = next -> next.endErasure(new byte[0]);
    try {
      if (!keepsZones) {
        medium.emptyZones();
      }
      medium.reinitialize(store.state().edit(abandoned));
    } catch (IOException e) {
      throw DriveException.ofWrite(e);
    }
    store.update(abandoned);
  }
}
