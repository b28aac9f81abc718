package dev.platter.iscsi;

import static org.assertj.core.api.Assertions.assertThat;

import dev.platter.scsi.Exchange;
import dev.platter.trace.TraceRecord;
import dev.platter.trace.Tracer;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** The task set as iSCSI initiators meet it, against RFC 7143. */
class OrderTest extends PortalFixture {
  private static final byte[] NO_DATA = {};
  private static final String WRITE_0 = "2a 00 00000000 00 0001";
  private static final String WRITE_1 = "2a 00 00000001 00 0001";
  private static final String LARGE_WRITE = "2a 00 00000000 00 0200";
  private static final int LARGE = 256 << 10;
  private static final String BURSTS = "FirstBurstLength=262144";

  /** 4.2.3.2. Zero stands for PREEMPT AND ABORT. */
  @ParameterizedTest
  @CsvSource({"4, 06/2f/00", "5, 06/29/03", "6, 06/29/02", "0, 06/2a/05"})
  void anothersWritesThatAwaitDataAreGoneAfterAFence(int function, String attention)
      throws IOException {
    Peer fenced = session(1, 1);
    Peer other = session(2, 2);
    register(fenced, 0xA);
    register(other, 0xB);
    List<Peer.Reply> r2ts =
        List.of(fenced.run(Peer.WRITE, 512, WRITE_0), fenced.run(Peer.WRITE, 512, WRITE_1));

    if (function == 0) {
      assertThat(other.write("5f 05 01 0000 00000018", keys(0xB, 0xA)).outcome()).isEqualTo(GOOD);
    } else {
      assertThat(other.manage(function, -1)).isZero();
      other.run(TEST_UNIT_READY);
    }
    assertThat(other.write("2a 00 00000000 00 0002", filled(1024, 0xB)).outcome()).isEqualTo(GOOD);
    for (Peer.Reply r2t : r2ts) {
      fenced.sendData(r2t, 0xA);
    }

    assertThat(fenced.run(TEST_UNIT_READY).outcome()).isEqualTo(attention);
    fenced.ping();
    assertThat(read(other, 2)).containsOnly(0xB);
  }

  /** 4.2.2.1. */
  @Test
  void aWriteDoesNotPassOneOfTheSameBlocksThatAwaitsData() throws IOException {
    Peer peer = session(1, 1);
    Peer.Reply r2t = peer.run(Peer.WRITE, LARGE, LARGE_WRITE);
    int second = peer.command(Peer.WRITE, 512, WRITE_0, filled(512, 2));
    assertThat(peer.write("2a 00 00000200 00 0001", filled(512, 3)).tag())
        .as("a write of other blocks passes")
        .isEqualTo(peer.tag);
    assertThat(platter("tasks"))
        .containsSubsequence(
            "WRITE(10) lba 0 blocks 512 waits for its data",
            "(tag 2 of iqn.2026-12.test:one,i,0x000000000001 at port 1)",
            "WRITE(10) lba 0 blocks 1 waits for tag 2");
    peer.sendData(r2t, 1);

    assertThat(List.of(peer.receive().tag(), peer.receive().tag()))
        .containsExactly(r2t.tag(), second);
    assertThat(read(peer, 1)).containsOnly(2);
    assertThat(platter("tasks")).isEqualTo("No command is waiting.\n");
  }

  @Test
  void anOrderedFlushCoversTheWriteBeforeItOfAnyInitiator() throws IOException {
    Peer writer = session(1, 1);
    Peer flusher = session(2, 2);
    Peer.Reply r2t = writer.run(Peer.WRITE, LARGE, LARGE_WRITE);
    flusher.command(Peer.ORDERED, 0, "35", NO_DATA);
    assertThat(flusher.run(Peer.HEAD_OF_QUEUE, 0, TEST_UNIT_READY).tag()).isEqualTo(flusher.tag);
    assertThat(platter("tasks", "--json"))
        .containsSubsequence("\"data\"", "\"ordered\"", "SYNCHRONIZE CACHE(10)", "\"turn\"");
    writer.sendData(r2t, 1);

    assertThat(flusher.receive().outcome()).isEqualTo(GOOD);
    assertThat(platter("power-cut")).doesNotContain("512");
    assertThat(read(session(1, 3), 1)).containsOnly(1);
  }

  /** 11.3.1: 4 is ACA, and the rest are reserved. */
  @ParameterizedTest
  @ValueSource(ints = {4, 5, 6, 7})
  void anAttributeThatTheDriveLacksIsRefusedBeforeAnyData(int attribute) throws IOException {
    assertThat(session(1, 1).run(Peer.WRITE | attribute, 512, WRITE_0).outcome())
        .isEqualTo("05/49/00");
  }

  @Test
  void writesToAZoneKeepTheirOrder() throws IOException {
    stop();
    image = Files.createDirectory(folder.resolve("zoned")).resolve("disk.img");
    platter("create", "--size 64M --zone-size 1M --conventional-zones 0");
    restart(null);
    Peer peer = session(1, 1);
    Peer.Reply r2t = peer.run(Peer.WRITE, LARGE, LARGE_WRITE);
    peer.command(Peer.WRITE, 4096, "2a 00 00000200 00 0008", filled(4096, 2));
    peer.ping();
    peer.sendData(r2t, 1);

    assertThat(List.of(peer.receive().outcome(), peer.receive().outcome())).containsOnly(GOOD);
  }

  @Test
  void nothingThatWasQueuedRunsAfterAPowerCut() throws IOException {
    Peer peer = session(1, 1);
    platter("fault add", "--opcode write --nth 1 --power-cut --delay 200ms");
    peer.command(Peer.WRITE | Peer.ORDERED, 512, WRITE_0, filled(512, 1));
    for (int lba = 1; lba < 32; lba++) {
      peer.command(Peer.WRITE, 512, "2a 08 %08x 00 0001".formatted(lba), filled(512, 1));
    }
    assertThat(peer.isClosed()).isTrue();

    Peer next = logIn(1, 1, "");
    assertThat(next.run(TEST_UNIT_READY).outcome()).isEqualTo("06/29/01");
    assertThat(read(next, 32)).containsOnly(0);
  }

  @Test
  void norDoSimpleCommandsThatCameWithTheOneThatCutsIt() throws IOException {
    Peer peer = session(1, 1);
    platter("fault add", "--opcode write --nth 1 --power-cut");
    ByteArrayOutputStream pdus = new ByteArrayOutputStream();
    for (int lba = 0; lba < 32; lba++) {
      ByteBuffer header =
          Wire.header(1, 0xa1, 100 + lba, peer.cmdSn++)
              .putInt(20, 512)
              .put(32, Exchange.hex("2a 08 %08x 00 0001".formatted(lba)));
      pdus.writeBytes(Wire.pdu(header, filled(512, 1), false));
    }
    peer.socket.getOutputStream().write(pdus.toByteArray());
    assertThat(peer.isClosed()).isTrue();

    Peer next = logIn(1, 1, "");
    assertThat(next.run(TEST_UNIT_READY).outcome()).isEqualTo("06/29/01");
    assertThat(read(next, 32)).containsOnly(0);
  }

  @Test
  void aWindowOfLargeWritesIsTakenWhole() throws IOException {
    Peer peer = session(1, 1, BURSTS);
    for (int i = 0; i < 128; i++) {
      peer.command(
          Peer.WRITE, 1 << 20, "2a 00 %08x 00 0800".formatted(i % 64 << 11), filled(LARGE, i));
    }
    List<String> outcomes = new ArrayList<>();
    while (outcomes.size() < 128) {
      Peer.Reply reply = peer.receive();
      if (reply.opcode() == 0x31) {
        peer.sendData(reply, reply.tag() - 2);
      } else {
        outcomes.add(reply.outcome());
      }
    }

    assertThat(outcomes).containsOnly(GOOD);
    assertThat(read(peer, 8)).containsOnly(64);
  }

  @Test
  void aWindowThatAnothersAbortHasEmptiedIsOpenedAgain() throws IOException {
    Peer peer = session(1, 1);
    Peer other = session(2, 2);
    platter("fault add", "--opcode verify --hold");
    for (int i = 0; i < 128; i++) {
      peer.command(0, 0, "2f", NO_DATA);
    }
    awaitTasks(128);
    assertThat(other.manage(4, -1)).isZero();

    ByteBuffer nop = peer.receive().header();
    assertThat(List.of((int) nop.get(0), nop.getInt(16), nop.getInt(20)))
        .containsExactly(0x20, -1, -1);
    assertThat(nop.getInt(32)).isGreaterThanOrEqualTo(peer.cmdSn);
  }

  /** 4.2.3.1: a function is about the commands with lower numbers. */
  @Test
  void aCommandThatFollowsAResetIsNotAbortedByIt() throws IOException {
    Peer peer = session(1, 1);
    platter("fault add", "--tmf reset --delay 100ms");
    peer.send(Wire.header(0x42, 0x85, 1000, peer.cmdSn).putInt(20, -1), NO_DATA);
    Peer.Reply r2t = peer.run(Peer.WRITE, 512, WRITE_0);
    Peer.Reply done = peer.receive();
    peer.sendData(r2t.opcode() == 0x31 ? r2t : done, 1);

    assertThat(peer.receive().outcome()).isEqualTo("06/29/03");
  }

  /** RFC 7144: 9 and 10 are the queries, 11 resets the nexus, and the response 7 is success. */
  @Test
  void theFunctionsThatTheDriveReportsAllWork() throws IOException {
    Peer peer = session(1, 1);
    Peer other = session(2, 2);
    assertThat(peer.run("16").outcome()).isEqualTo(GOOD);
    int tag = peer.run(Peer.WRITE, 512, WRITE_0).tag();

    assertThat(List.of(peer.manage(9, tag), peer.manage(9, 1000), peer.manage(10, -1)))
        .containsExactly(7, 0, 7);
    assertThat(List.of(other.manage(9, tag), other.manage(10, -1))).containsOnly(0);
    assertThat(peer.manage(11, -1)).isZero();
    assertThat(peer.isClosed()).isTrue();
    assertThat(other.run(TEST_UNIT_READY).outcome()).isEqualTo(GOOD);
    assertThat(logIn(1, 1, "").run(TEST_UNIT_READY).outcome()).isEqualTo("06/29/07");
  }

  @Test
  void aTraceShowsWhatWasNeverAnswered() throws IOException {
    Peer peer = session(1, 1);
    try (Tracer.Reader trace = daemon.disks().get(0).tracer().open()) {
      assertThat(peer.manage(1, peer.run(Peer.WRITE, 512, WRITE_1).tag())).isZero();
      peer.sendData(peer.run(Peer.WRITE, 4, "15 10 0000 04"), 0);
      peer.receive();
      peer.run(Peer.WRITE, 512, WRITE_0);
      peer.close();
      awaitTasks(0);
      daemon.disks().get(0).scsi().unit().exclusively(() -> {});

      assertThat(Stream.generate(trace::poll).takeWhile(Objects::nonNull))
          .map(
              each ->
                  String.join("|", each.command(), each.details(), each.dataOut(), each.result()))
          .containsExactly(
              "WRITE(10)|lba 1 blocks 1||never answered: aborted",
              "ABORT TASK|of WRITE(10) lba 1 blocks 1||complete",
              "MODE SELECT(6)||00000000|good",
              "WRITE(10)|lba 0 blocks 1||never answered: disconnected");
    }
  }

  @Test
  void aSilentPortAnswersNothingAndRunsNothingLater() throws IOException {
    Peer silenced = session(1, 1);
    Peer other = session(2, 2);
    platter("fault add", "--port 1 --drop all");
    silenced.command(Peer.WRITE, 512, WRITE_0, filled(512, 1));
    silenced.sendPing();
    Peer login = connect(1);
    login.socket.getOutputStream().write(Wire.login(0x87, 3, Wire.NAMES));
    Peer discovery = connect(1);
    discovery
        .socket
        .getOutputStream()
        .write(Wire.login(0x87, 4, "InitiatorName=a SessionType=Discovery"));
    while (daemon.disks().get(0).faults().list().get(0).hits() < 3) {
      Thread.onSpinWait();
    }
    other.ping();
    platter("fault clear");

    assertThat(List.of(silenced.isClosed(), login.isClosed(), discovery.isClosed()))
        .as("closed without a byte")
        .containsOnly(true);
    assertThat(read(session(1, 1), 1)).containsOnly(0);
  }

  @Test
  void aResponseThatASilentPortSwallowsIsTracedAsThat() throws IOException {
    Peer peer = session(1, 1);
    try (Tracer.Reader trace = daemon.disks().get(0).tracer().open()) {
      platter("fault add", "--opcode verify --hold");
      peer.command(0, 0, "2f", NO_DATA);
      awaitHeld();
      platter("fault add", "--drop all");
      platter("fault release");
      TraceRecord record =
          Stream.generate(trace::poll).filter(Objects::nonNull).findFirst().orElseThrow();

      assertThat(record.result()).isEqualTo("never answered: good");
    }
  }

  @Test
  void aWriteBeyondTheCapacityWaitsForTheCommandThatRaisesIt() throws IOException {
    Peer peer = session(1, 1);
    peer.write("15 10 0000 0c", Exchange.hex("00000008 00001000 00000200"));
    Peer.Reply r2t = peer.run(Peer.WRITE, 512, WRITE_0);
    peer.command(Peer.WRITE, 12, "15 10 0000 0c", Exchange.hex("00000008 00002000 00000200"));
    peer.command(Peer.WRITE, 512, "2a 00 00001800 00 0001", filled(512, 1));
    peer.sendData(r2t, 1);

    for (int i = 0; i < 3; i++) {
      assertThat(peer.receive().outcome()).isEqualTo(GOOD);
    }
  }

  @Test
  void smallCommandsPassThoseThatWaitForABuffer() throws IOException {
    Peer peer = session(1, 1);
    peer.run(Peer.WRITE, 60 << 20, "8a 00 0000000000000000 0001e000");
    peer.command(Peer.WRITE, 60 << 20, "8a 00 0000000000000000 0001e000", NO_DATA);

    assertThat(peer.run(Peer.READ, 36, "12 00 00 0024").data().capacity()).isEqualTo(36);
    assertThat(platter("tasks")).containsSubsequence("waits for its data", "waits for its turn");
  }

  private static void register(Peer peer, int key) throws IOException {
    assertThat(peer.write("5f 00 00 0000 00000018", keys(0, key)).outcome()).isEqualTo(GOOD);
  }

  private static byte[] keys(long own, long other) {
    return ByteBuffer.allocate(24).putLong(own).putLong(other).array();
  }

  private static byte[] read(Peer peer, int blocks) throws IOException {
    peer.command(Peer.READ, 512 * blocks, "28 00 00000000 00 %04x".formatted(blocks), NO_DATA);
    ByteBuffer data = ByteBuffer.allocate(512 * blocks);
    while (data.hasRemaining()) {
      Peer.Reply reply = peer.receive();
      assertThat(reply.opcode()).as("Data-In").isEqualTo(0x25);
      data.put(reply.data());
    }
    return data.array();
  }
}
