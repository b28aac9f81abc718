package dev.platter.iscsi;

import static org.assertj.core.api.Assertions.assertThat;

import dev.platter.cli.Invocation;
import dev.platter.daemon.Daemon;
import dev.platter.drive.Drive;
import dev.platter.drive.DriveOptions;
import dev.platter.drive.format.FormatTime;
import dev.platter.drive.state.DriveSpec;
import dev.platter.fault.RuleFile;
import dev.platter.iscsi.keys.ChapSecrets;
import dev.platter.runtime.ManualTicker;
import java.io.IOException;
import java.net.URI;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;

/** A daemon with two portals and a drive of 64 MiB. */
@Timeout(value = 60, threadMode = Timeout.ThreadMode.SEPARATE_THREAD)
abstract class PortalFixture {
  static final String GOOD = "good";
  static final String TEST_UNIT_READY = "00";

  @TempDir Path folder;
  final ManualTicker clock = new ManualTicker();
  final List<Peer> peers = new ArrayList<>();
  Path image;
  Daemon daemon;

  @BeforeEach
  void serve() throws IOException {
    image = folder.resolve("disk.img");
    Drive.create(image, new DriveSpec("generic", 64 << 20, 512, 0, 8, 1));
    restart(null);
  }

  void restart(ChapSecrets secrets) throws IOException {
    stop();
    daemon =
        Daemon.start(
            List.of(image),
            new DriveOptions(false, FormatTime.of(Duration.ofHours(1)), clock, true),
            RuleFile.EMPTY,
            null,
            new IscsiOptions(List.of(Portal.parse("0"), Portal.parse("0")), secrets),
            null);
  }

  @AfterEach
  void stop() throws IOException {
    for (Peer peer : peers) {
      peer.close();
    }
    if (daemon != null) {
      daemon.close();
    }
  }

  int portOf(int portal) {
    return URI.create(daemon.disks().get(0).urls().get(portal - 1)).getPort();
  }

  Peer connect(int portal) throws IOException {
    Peer peer = new Peer(portOf(portal));
    peers.add(peer);
    return peer;
  }

  /** In the full feature phase, with its unit attention still to come. */
  Peer logIn(int portal, int isid, String moreKeys) throws IOException {
    Peer peer = connect(portal);
    assertThat(peer.login(0x87, isid, Wire.NAMES + " " + moreKeys).loginStatus()).isZero();
    peer.digests = moreKeys.contains("CRC32C");
    return peer;
  }

  Peer session(int portal, int isid, String moreKeys) throws IOException {
    Peer peer = logIn(portal, isid, moreKeys);
    assertThat(peer.run(TEST_UNIT_READY).outcome()).startsWith("06/29/");
    return peer;
  }

  Peer session(int portal, int isid) throws IOException {
    return session(portal, isid, "");
  }

  String platter(String command, String... more) {
    return Invocation.platter(
            Stream.of(
                    command.split(" "),
                    new String[] {image.toString()},
                    String.join(" ", more).split(" "))
                .flatMap(Arrays::stream)
                .filter(word -> !word.isEmpty())
                .toArray())
        .succeeds();
  }

  /** Until the task set has that many. */
  void awaitTasks(int count) {
    while (daemon.disks().get(0).scsi().unit().tasks().list(task -> true).size() != count) {
      Thread.onSpinWait();
    }
  }

  /** Until a rule has a command. */
  void awaitHeld() {
    while (daemon.disks().get(0).faults().held().isEmpty()) {
      Thread.onSpinWait();
    }
  }

  static byte[] filled(int length, int value) {
    byte[] data = new byte[length];
    Arrays.fill(data, (byte) value);
    return data;
  }
}
