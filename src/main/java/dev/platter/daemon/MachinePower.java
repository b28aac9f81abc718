package dev.platter.daemon;

import dev.platter.control.ServedDrive;
import dev.platter.drive.DriveException;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CopyOnWriteArrayList;

/**
 * Lets the drives share their power with the guest, so that a cut of one takes all of them down.
 */
public final class MachinePower {
  private final List<ServedDrive> drives = new CopyOnWriteArrayList<>();
  private volatile boolean shared;
  private volatile boolean off;
  private volatile CompletableFuture<Void> cut = new CompletableFuture<>();

  MachinePower() {}

  /** From now on, the drives stay off after a cut, until {@link #restore}. */
  public void share() {
    shared = true;
  }

  public boolean isOff() {
    return off;
  }

  /** Completes when the drives have gone down, and the guest must follow. */
  public CompletableFuture<Void> nextCut() {
    return cut;
  }

  /** Readies the drives for the next boot. The guest must have gone. */
  public synchronized void restore() {
    cut = new CompletableFuture<>();
    off = false;
    for (ServedDrive drive : drives) {
      drive.faults().forgetOrphans();
      drive.faults().setSwitchedOff(false);
    }
  }

  void connect(ServedDrive drive) {
    drives.add(drive);
    drive
        .faults()
        .setPowerSupply(
            (probability, seed) ->
                shared ? cutAll(probability, seed) : drive.scsi().cutPower(probability, seed));
  }

  void disconnect(ServedDrive drive) {
    drives.remove(drive);
  }

  private synchronized int cutAll(double probability, long seed) throws DriveException {
    off = true;
    drives.forEach(drive -> drive.faults().setSwitchedOff(true));
    try {
      int lost = 0;
      for (ServedDrive drive : drives) {
        lost += drive.scsi().cutPower(probability, seed);
      }
      return lost;
    } finally {
      cut.complete(null);
    }
  }
}
