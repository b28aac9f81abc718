package dev.platter.trace;

import com.fasterxml.jackson.databind.ObjectMapper;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.time.Instant;
import java.time.ZoneOffset;
import java.time.format.DateTimeFormatter;
import java.time.temporal.ChronoUnit;
import java.util.Locale;

/** Turns records into the bytes of one stream. */
public interface TraceFormat {
  /** The formats that a reader can ask for. */
  enum Kind {
    TEXT("text/plain; charset=utf-8"),
    JSON("application/x-ndjson"),
    PCAP("application/vnd.tcpdump.pcap");

    public final String mediaType;

    Kind(String mediaType) {
      this.mediaType = mediaType;
    }

    public TraceFormat newStream() {
      return switch (this) {
        case TEXT -> new Text();
        case JSON -> new JsonLines(new ObjectMapper());
        case PCAP -> new Pcap();
      };
    }
  }

  default byte[] header() {
    return new byte[0];
  }

  byte[] encode(TraceRecord record) throws IOException;

  byte[] dropped(long records);

  /** A line for each command, and one for its parameter list. */
  record Text() implements TraceFormat {
    private static final DateTimeFormatter TIME =
        DateTimeFormatter.ofPattern("HH:mm:ss.SSSSSS").withZone(ZoneOffset.UTC);

    @Override
    public byte[] encode(TraceRecord record) {
      TraceRecord.Remote remote = record.iscsi();
      String line =
          String.format(
              Locale.ROOT,
              "%s %-44s %s, %d us%s%s\n%s",
              TIME.format(Instant.EPOCH.plus(record.time(), ChronoUnit.MICROS)),
              (record.lun() == 0 ? "" : "LUN " + record.lun() + " ")
                  + (record.attribute().isEmpty() ? "" : record.attribute() + " ")
                  + record.command()
                  + " "
                  + record.details(),
              record.result(),
              record.latencyMicros(),
              record.cdb().isEmpty() ? "" : "  [" + record.cdb() + "]",
              remote == null ? "" : "  from " + remote.initiator() + " at port " + remote.port(),
              record.dataOut().isEmpty() ? "" : "    parameters " + record.dataOut() + "\n");
      return line.getBytes(StandardCharsets.UTF_8);
    }

    @Override
    public byte[] dropped(long records) {
      return ("dropped " + records + " records\n").getBytes(StandardCharsets.UTF_8);
    }
  }

  /** An object for each record. */
  record JsonLines(ObjectMapper json) implements TraceFormat {
    @Override
    public byte[] encode(TraceRecord record) throws IOException {
      return (json.writeValueAsString(record) + "\n").getBytes(StandardCharsets.UTF_8);
    }

    @Override
    public byte[] dropped(long records) {
      return ("{\"dropped\":" + records + "}\n").getBytes(StandardCharsets.UTF_8);
    }
  }
}
