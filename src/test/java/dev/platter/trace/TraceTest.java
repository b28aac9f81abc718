package dev.platter.trace;

import static org.assertj.core.api.Assertions.assertThat;

import dev.platter.fault.FaultFixture;
import dev.platter.scsi.Exchange;
import dev.platter.scsi.ForwardingTask;
import dev.platter.scsi.Nexus;
import dev.platter.scsi.NexusId;
import dev.platter.scsi.Task;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.util.Objects;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

/** What a trace shows, and what Wireshark makes of it. */
class TraceTest extends FaultFixture {
  private Tracer tracer;
  private Tracer.Reader reader;

  @BeforeEach
  void startTracing() {
    tracer =
        new Tracer(
            target.table(), target.unit().tasks(), ticker, Instant.parse("2001-02-03T04:05:06Z"));
    nexus = tracer.wrap(nexus, NexusId.local(0));
    reader = tracer.open();
  }

  @Test
  void textShowsParameterListsSenseAndLatency() throws IOException {
    rule("opcode=reassign-blocks delay=3ms");
    Exchange late = send("07", "00000008 00000005 00000800", 0);
    ticker.advance(Duration.ofMillis(3));
    timers.get(Duration.ofMillis(3)).run();
    late.outcome();
    assertThat(new String(drain(TraceFormat.Kind.TEXT), StandardCharsets.UTF_8))
        .containsSubsequence(
            "04:05:06.000000 REASSIGN BLOCKS lba 5, lba 2048",
            "05/21/00 illegal request: lba out of range, 3000 us",
            "parameters 000000080000000500000800");
  }

  @Test
  void anAbortNamesItsCommandEvenIfThatCameBeforeTheReader() throws IOException {
    reader.close();
    rule("opcode=read hold=true");
    read(100, 8);
    reader = tracer.open();
    nexus.manage(Nexus.Function.ABORT_TASK, 0, Exchange.TAG);
    nexus.manage(Nexus.Function.ABORT_TASK, 0, Exchange.TAG);
    IntStream.range(0, 5).forEach(lba -> read(lba, 1));
    nexus.manage(Nexus.Function.LOGICAL_UNIT_RESET, 0, 0);

    assertThat(new String(drain(TraceFormat.Kind.TEXT), StandardCharsets.UTF_8))
        .containsSubsequence(
            "ABORT TASK of READ(10) lba 100 blocks 8",
            "ABORT TASK of no waiting command",
            "READ(10) lba 4 blocks 1",
            "response reset",
            "LOGICAL UNIT RESET of READ(10) lba 0 blocks 1, ",
            "lba 2 blocks 1 and 2 more");
  }

  @Test
  void aReaderThatFallsBehindLosesRecordsAndCountsThem() {
    for (int i = 0; i < 5000; i++) {
      send(TEST_UNIT_READY).isGood();
    }
    long kept = Stream.generate(reader::poll).takeWhile(Objects::nonNull).count();
    assertThat(reader.takeDropped())
        .isPositive()
        .isEqualTo(5000 - kept)
        .isEqualTo(tracer.dropped());
  }

  @Test
  void aCaptureHasNoResponseThatWasNeverSentAndItsAbortNamesTheCommand() throws Exception {
    rule("opcode=verify drop=command");
    nexus.submit(
        new ForwardingTask(new Exchange(0, "2f", "", 0).as(Task.Attribute.ORDERED, 9)) {
          @Override
          public boolean reports(Failure failure) {
            return false;
          }
        });
    nexus.manage(Nexus.Function.ABORT_TASK, 1, 9);
    nexus.manage(Nexus.Function.ABORT_TASK, 0, 9);

    assertThat(decodedByTshark())
        .containsSubsequence(
            "LUN does not exist",
            "InitiatorTaskTag: 0x00000002",
            "Attr: Ordered",
            "Abort Task",
            "ReferencedTaskTag: 0x00000002")
        .doesNotContain("SCSI Response");
  }

  @Test
  void tsharkDecodesTheCaptureAsScsi() throws Exception {
    send("12 00 00 0060").isGood();
    read(2047, 2);
    send("04 10", "00800000", 0).isGood();
    send("7f 00 00000000 00 18 0009");
    nexus.manage(Nexus.Function.LOGICAL_UNIT_RESET, 0, 0);
    assertThat(decodedByTshark())
        .containsSubsequence(
            "Opcode: Inquiry (0x12)",
            "Vendor Id: PLATTER",
            "Opcode: Read(10) (0x28)",
            "Logical Block Address (LBA): ",
            "2047",
            "Logical Block Address Out Of Range",
            "Opcode: Format Unit (0x04)",
            "Invalid Command Operation Code",
            "Logical Unit Reset")
        .doesNotContain("Malformed");
  }

  private String decodedByTshark() throws IOException {
    Path capture = Files.write(folder.resolve("trace.pcap"), drain(TraceFormat.Kind.PCAP));
    Process tshark =
        new ProcessBuilder("tshark", "-V", "-r", capture.toString())
            .redirectErrorStream(true)
            .start();
    return new String(tshark.getInputStream().readAllBytes(), StandardCharsets.UTF_8);
  }

  private byte[] drain(TraceFormat.Kind kind) throws IOException {
    TraceFormat format = kind.newStream();
    ByteArrayOutputStream bytes = new ByteArrayOutputStream();
    bytes.writeBytes(format.header());
    for (TraceRecord record = reader.poll(); record != null; record = reader.poll()) {
      bytes.writeBytes(format.encode(record));
    }
    return bytes.toByteArray();
  }
}
