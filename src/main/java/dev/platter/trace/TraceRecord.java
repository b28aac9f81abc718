package dev.platter.trace;

import com.fasterxml.jackson.annotation.JsonInclude;
import dev.platter.scsi.NexusId;
import org.jspecify.annotations.Nullable;

/**
 * One command or task management function that has ended. Bytes are in hex.
 *
 * @param time when it arrived, in microseconds since 1970
 * @param attribute its task attribute; empty for a simple one
 * @param details what its CDB and parameter list say, in words
 * @param dataOut the start of its parameter list; never the data of blocks
 * @param dataIn the start of its reply, likewise
 * @param status null if it ended without one
 * @param result the status, sense or transport response, in words
 */
@JsonInclude(JsonInclude.Include.NON_EMPTY)
public record TraceRecord(
    long sequence,
    long time,
    long latencyMicros,
    int lun,
    String tag,
    String attribute,
    String command,
    String details,
    String cdb,
    String dataOut,
    String dataIn,
    int bytesOut,
    int bytesIn,
    int transferred,
    @Nullable Integer status,
    String sense,
    String result,
    @Nullable Remote iscsi) {
  /** Starts the result of a command whose initiator got no response. */
  static final String UNANSWERED = "never answered: ";

  /** The initiator port and the target port of a command that came over iSCSI. */
  public record Remote(String initiator, int port) {
    static @Nullable Remote of(NexusId id) {
      return id.isLocal() ? null : new Remote(id.initiator(), id.portal());
    }
  }
}
