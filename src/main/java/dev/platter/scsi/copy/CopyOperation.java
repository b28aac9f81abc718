package dev.platter.scsi.copy;

import dev.platter.runtime.FairLock;
import dev.platter.scsi.Condition;
import dev.platter.scsi.ForwardingTask;
import dev.platter.scsi.NexusId;
import dev.platter.scsi.Sense;
import dev.platter.scsi.Status;
import dev.platter.scsi.Task;
import dev.platter.scsi.unit.Initiator;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/**
 * One copy, a piece at a time. Each step runs under the exclusive lock of the drive that has the
 * command.
 */
final class CopyOperation {
  private static final int IN_PROGRESS = 0;
  private static final int SUCCEEDED = 1;
  private static final int FAILED = 2;

  /** Those of its initiator, when it began. */
  final int resets;

  private final NexusId sender;
  private final CopyList list;
  private final CopyDevice own;
  private final Function<String, @Nullable CopyDevice> finder;
  private int segment;
  private @Nullable SegmentCopy begun;
  private SegmentCopy.Residue residue = SegmentCopy.Residue.NONE;
  private long bytesBefore;
  private int state = IN_PROGRESS;
  private boolean hasStatus = true;

  /** The sense data with which it ended, until the initiator has fetched that. */
  private byte[] failureSense = {};

  CopyOperation(
      Initiator initiator,
      CopyList list,
      CopyDevice own,
      Function<String, @Nullable CopyDevice> finder) {
    this.list = list;
    this.own = own;
    this.finder = finder;
    sender = initiator.id();
    resets = initiator.resets();
  }

  /** The task, with its end noted, however that comes. */
  Task watched(Task task) {
    return new ForwardingTask(task) {
      @Override
      public void complete(int status, byte[] sense, int transferred) {
        state = status == Status.GOOD ? SUCCEEDED : FAILED;
        failureSense = sense.clone();
        super.complete(status, sense, transferred);
      }

      @Override
      public void fail(Failure failure) {
        state = FAILED;
        super.fail(failure);
      }
    };
  }

  boolean isRunning() {
    return state == IN_PROGRESS;
  }

  boolean hasStatus() {
    return hasStatus;
  }

  void discardStatus() {
    hasStatus = false;
  }

  /** The data of RECEIVE COPY FAILURE DETAILS (SPC-4, table 246). */
  ByteBuffer failureDetails() {
    ByteBuffer reply = ByteBuffer.allocate(60 + failureSense.length);
    if (failureSense.length == 0) {
      return reply.putInt(0);
    }
    reply.putInt(reply.capacity() - 4).put(56, (byte) Status.CHECK_CONDITION);
    return reply.position(58).putShort((short) failureSense.length).put(failureSense);
  }

  void discardFailureDetails() {
    failureSense = new byte[0];
  }

  /** Whether the initiator has fetched all that there is to know of it. */
  boolean isSpent() {
    return !hasStatus && failureSense.length == 0;
  }

  /** The data of RECEIVE COPY STATUS, with the count in the least power of 1024 that fits. */
  ByteBuffer status() {
    long bytes = bytesBefore + (begun == null ? 0 : begun.writtenInOrder());
    int units = bytes >>> 32 == 0 ? 0 : 1;
    return ByteBuffer.allocate(12)
        .putInt(8)
        .put((byte) state)
        .putShort((short) Math.min(segment + 1, list.segments().size()))
        .put((byte) units)
        .putInt((int) (bytes >> (10 * units)));
  }

  /** Returns whether all is copied. */
  boolean step() throws Sense {
    if (segment < list.segments().size()) {
      try {
        advance(list.segments().get(segment));
      } catch (Sense failure) {
        throw failure
            .withCommandSpecific(segment)
            .withInformation(begun == null ? -1 : begun.blocksLeft());
      }
    }
    return segment == list.segments().size();
  }

  /**
   * It waits for no other drive's lock, as that drive may be copying to this one. The next step
   * tries again.
   */
  private void advance(CopyList.Segment next) throws Sense {
    CopyEnd source = endAt(next.source(), next.at() + 4);
    CopyEnd destination = endAt(next.destination(), next.at() + 6);
    List<FairLock> held = new ArrayList<>();
    try {
      for (CopyDevice device : new HashSet<>(List.of(source.device(), destination.device()))) {
        if (!device.equals(own)) {
          if (!device.unit().lock().tryLockShared()) {
            return;
          }
          held.add(device.unit().lock());
        }
      }
      copyAPiece(next, source, destination);
    } finally {
      held.forEach(FairLock::unlockShared);
    }
  }

  private CopyEnd endAt(int index, int at) throws Sense {
    if (index == CopyList.OWN_UNIT) {
      return new CopyEnd(own, new CopyList.Device(at, 0, "", /* pads= */ false, 0), sender);
    }
    if (index >= list.devices().size()) {
      throw new Sense(Condition.UNREACHABLE_COPY_TARGET).inParameters(at);
    }
    CopyList.Device descriptor = list.devices().get(index);
    CopyDevice device = finder.apply(descriptor.name());
    if (device == null) {
      throw new Sense(Condition.COPY_TARGET_NOT_REACHABLE).inParameters(descriptor.at());
    }
    // A zoned drive has a device type of its own, which no descriptor may name (SPC-4, table 134).
    if (descriptor.type() != 0 || device.unit().drive().zones() != null) {
      throw new Sense(Condition.INCORRECT_COPY_TARGET_TYPE).inParameters(descriptor.at());
    }
    return new CopyEnd(device, descriptor, sender);
  }

  private void copyAPiece(CopyList.Segment next, CopyEnd source, CopyEnd destination) throws Sense {
    SegmentCopy copy = begun == null ? new SegmentCopy(next, source, destination, residue) : begun;
    begun = copy;
    if (copy.copyAPiece(source, destination)) {
      bytesBefore += copy.writtenInOrder();
      residue = copy.residue();
      begun = null;
      segment++;
    }
  }
}
