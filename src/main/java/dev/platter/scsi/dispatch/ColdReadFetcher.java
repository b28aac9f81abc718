package dev.platter.scsi.dispatch;

import dev.platter.drive.Drive;
import dev.platter.drive.state.Capacity;
import dev.platter.model.BlockLimits;
import dev.platter.runtime.FairLock;
import dev.platter.scsi.CdbLayout;
import dev.platter.scsi.Task;
import dev.platter.scsi.task.QueuedTask;
import dev.platter.scsi.task.Wait;

/** Brings cold blocks into the host's cache on other threads, so that no read holds up a queue. */
final class ColdReadFetcher {

  private final Drive drive;
  private final FairLock inFlight = new FairLock();

  ColdReadFetcher(Drive drive) {
    this.drive = drive;
  }

  /** False for a range that the command is going to refuse. */
  boolean isCold(byte[] cdb) {
    CdbLayout layout = CdbLayout.of(cdb);
    long lba = layout.lba(cdb);
    long blocks = layout.count(cdb);
    Capacity capacity = drive.capacity();
    return lba >= 0
        && blocks <= capacity.blocks() - lba
        && blocks * capacity.blockSize() <= BlockLimits.MAX_TRANSFER_BYTES
        && !drive.surface().isCached(lba, (int) blocks);
  }

  /** Resumes the task once its blocks are there. */
  void fetch(Task task, Runnable step) {
    inFlight.lockShared();
    QueuedTask.of(task).await(Wait.HOST_READ, task);
    CdbLayout layout = CdbLayout.of(task.cdb());
    drive
        .surface()
        .fetchLater(
            layout.lba(task.cdb()),
            (int) layout.count(task.cdb()),
            () -> {
              try {
                task.resume(step);
              } finally {
                inFlight.unlockShared();
              }
            });
  }

  /** Call it after the last {@link #fetch} of a group. */
  void start() {
    drive.surface().startFetching();
  }

  /** Returns once no fetch is under way. Call it when no more can begin. */
  void drain() {
    inFlight.lock();
    inFlight.unlock();
  }
}
