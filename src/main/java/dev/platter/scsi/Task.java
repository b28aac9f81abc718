package dev.platter.scsi;

import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;

/**
 * One command, as a transport hands it over. It ends with exactly one call of {@link #complete} or
 * {@link #fail}, which may come later and from another thread; then the transport may reuse it. The
 * buffers are touched only while {@link Nexus#submit} or a step of {@link #resume} runs.
 */
public interface Task {
  /** Why a task ended without a SCSI status. */
  enum Failure {
    /** The CDB asks for more data than the buffers hold. */
    OVERRUN,
    ABORTED,
    RESET,
    BAD_TARGET,
    BUSY,
    TRANSPORT_FAILURE,
    TARGET_FAILURE,
    NEXUS_FAILURE,
    FAILURE
  }

  /** The task attributes of SAM-5. */
  enum Attribute {
    SIMPLE,
    ORDERED,
    HEAD_OF_QUEUE,
    /** ACA, which no drive here has, or a reserved code. */
    INVALID
  }

  long tag();

  default Attribute attribute() {
    return Attribute.SIMPLE;
  }

  int lun();

  /** A private copy of the CDB, padded to 32 bytes. */
  byte[] cdb();

  DataBuffer dataOut();

  DataBuffer dataIn();

  /** Protection information apart from the data; null if the transport cannot carry it so. */
  default @Nullable DataBuffer protectionOut() {
    return null;
  }

  /** As {@link #protectionOut}. Its bytes do not count as moved. */
  default @Nullable DataBuffer protectionIn() {
    return null;
  }

  /** Whether some of its data has yet to come from the initiator. */
  default boolean awaitsData() {
    return false;
  }

  /** Whether its initiator has gone, so that no end can reach it. */
  default boolean isOrphan() {
    return false;
  }

  /** Whether the initiator gets a response if it fails so. */
  default boolean reports(Failure failure) {
    return !isOrphan();
  }

  /** This task or one that it wraps, if any is of that type. */
  default <T> @Nullable T layer(Class<T> type) {
    return type.isInstance(this) ? type.cast(this) : null;
  }

  /**
   * Runs a step where it may touch the buffers: later, and never within this call, whose caller may
   * hold any lock. It never runs if the initiator has gone.
   */
  @SuppressWarnings("FutureReturnValueIgnored") // A step that throws has failed its task.
  default void resume(Runnable step) {
    CompletableFuture.runAsync(step);
  }

  /** Ends the task with a SCSI status, sense data (empty for none) and the data bytes moved. */
  void complete(int status, byte[] sense, int transferred);

  void fail(Failure failure);

  /** Ends the task after a bug, which may have left it anywhere in the target. */
  default void abandon(Throwable bug) {
    throw new IllegalStateException(bug);
  }
}
