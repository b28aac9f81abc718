package dev.platter.drive.store;

import static org.assertj.core.api.Assertions.assertThat;

import dev.platter.drive.Drive;
import dev.platter.drive.DriveOptions;
import dev.platter.scsi.Exchange;
import dev.platter.scsi.Nexus;
import dev.platter.scsi.dispatch.Target;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/**
 * A drive as each format version stored it: 256 blocks with protection of type 1 over a lazy
 * pattern, one block written and then reassigned, one marked bad, one flaw, and a saved page.
 */
class StoredVersionsTest {
  @TempDir Path folder;

  @ParameterizedTest
  @ValueSource(ints = {1, 2, 3, 4, 5})
  void opensWholeWhereverItIsCopied(int version) throws Exception {
    Path stored =
        Path.of("src/test/resources/dev/platter/drive/store/version-" + version + ".tar.gz");
    assertThat(
            new ProcessBuilder("tar", "xf", stored.toString(), "-C", folder.toString())
                .start()
                .waitFor())
        .isZero();
    Path versionFile = folder.resolve("disk.img.platter/version");
    for (boolean readOnly : List.of(true, false, false)) {
      try (Drive drive = Drive.open(folder.resolve("disk.img"), DriveOptions.atRest(readOnly))) {
        Nexus nexus = new Target(drive).connect();
        send(nexus, "00").endsWith("06/29/01");
        send(nexus, "28 00 00000005 00 0001").returns("5A".repeat(512));
        assertThat(send(nexus, "28 20 00000005 00 0001").data())
            .endsWith(Exchange.hex("0000 00000005"));
        send(nexus, "28 00 000000ff 00 0001").returns("DEAD".repeat(256));
        send(nexus, "28 00 00000007 00 0001").endsWith("03/11/14");
        send(nexus, "28 00 00000009 00 0001").endsWith("03/11/00");
        send(nexus, "37 00 08 00000000 ffff").returns("0008 0004 00000005");
        assertThat(send(nexus, "1a 08 08 00 07").data()).as("WCE").endsWith(0);
        assertThat(drive.defects().primary()).hasSize(2);
        assertThat(drive.summary().retiredSectorsWithData()).isOne();
      }
      assertThat(versionFile).hasContent(readOnly ? "" + version : "5");
    }
  }

  private static Exchange send(Nexus nexus, String cdb) {
    Exchange exchange = new Exchange(0, cdb, "", 1024);
    nexus.submit(exchange);
    return exchange;
  }
}
