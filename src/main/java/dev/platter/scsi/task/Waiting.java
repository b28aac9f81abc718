package dev.platter.scsi.task;

import dev.platter.scsi.NexusId;
import dev.platter.scsi.Task;
import java.time.Duration;
import org.jspecify.annotations.Nullable;

/**
 * A command in the task set, as it was at one moment.
 *
 * @param cdb padded to 32 bytes
 * @param rule the number of the rule that has it, or zero
 * @param behind the command that it waits for, if any
 */
@SuppressWarnings("ArrayRecordComponent")
public record Waiting(
    NexusId sender,
    long tag,
    Task.Attribute attribute,
    byte[] cdb,
    Wait waitsFor,
    int rule,
    @Nullable Waiting behind,
    Duration age) {

  /** What it waits for, in words. */
  public String reason() {
    if (behind != null) {
      return "tag "
          + Long.toHexString(behind.tag)
          + (behind.sender.equals(sender) ? "" : " of " + behind.sender.initiator());
    }
    return switch (waitsFor) {
      case RULE -> "rule " + rule;
      case LOST -> waitsFor.words + (rule == 0 ? "" : ", as rule " + rule + " has dropped it");
      default -> waitsFor.words;
    };
  }
}
