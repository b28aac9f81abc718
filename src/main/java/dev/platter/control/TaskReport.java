package dev.platter.control;

import com.fasterxml.jackson.annotation.JsonInclude;
import dev.platter.input.Fields;
import dev.platter.scsi.unit.LogicalUnit;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * A command in a drive's task set.
 *
 * @param tag in hex
 * @param waitsFor a word for programs; {@code reason} is for people
 * @param rule the rule that has it, if any
 */
@JsonInclude(JsonInclude.Include.NON_NULL)
record TaskReport(
    String initiator,
    int port,
    String tag,
    String attribute,
    String command,
    long ageMicros,
    String waitsFor,
    String reason,
    @Nullable Integer rule) {

  /** In the order of arrival. */
  static List<TaskReport> of(ServedDrive disk) {
    LogicalUnit unit = disk.scsi().unit();
    return unit.tasks().list(task -> true).stream()
        .map(
            task ->
                new TaskReport(
                    task.sender().initiator(),
                    unit.ports().portOf(task.sender()),
                    Long.toHexString(task.tag()),
                    Fields.word(task.attribute()),
                    disk.scsi().table().describe(task.cdb()),
                    task.age().toNanos() / 1000,
                    Fields.word(task.waitsFor()),
                    task.reason(),
                    task.rule() == 0 ? null : task.rule()))
        .toList();
  }
}
