package dev.platter.guest;

import static org.assertj.core.api.Assertions.assertThat;

import dev.platter.control.Json;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** The iSCSI target with other people's initiators: libiscsi's tools, and QEMU's driver. */
class IscsiIT {
  @TempDir Path folder;

  @Test
  void libiscsisTestsHaveTheirVerdicts() throws Exception {
    Workbench bench = new Workbench(folder);
    bench.create("disk.img", "--size", "256M", "--physical-block-size", "4096");
    Workbench.Daemon daemon = bench.serve("disk.img", "--iscsi", "127.0.0.1:0");
    List<String> verdicts = new ArrayList<>();
    try (daemon) {
      String url = urlOf(bench, "disk.img");
      for (String family : List.of("SCSI", "iSCSI")) {
        new Workbench(folder, Map.of("FAMILY", family))
            .run(
                "/bin/sh",
                List.of(
                    "-c",
                    Workbench.resource("conformance.sh"),
                    "conformance",
                    "--allow-sanitize",
                    url,
                    url))
            .out()
            .lines()
            .filter(line -> line.matches("(clean|skipped|failed) .*"))
            .forEach(verdicts::add);
      }
    }
    List<String> expected = Workbench.resource("conformance-iscsi.txt").lines().toList();
    // A later libiscsi has more tests, and may have mended some.
    assertThat(verdicts)
        .containsAll(
            expected.stream()
                .filter(line -> line.startsWith("clean") || verdicts.size() == expected.size())
                .toList());
  }

  @Test
  void libiscsiLogsInWithMutualChapAndAHeaderDigest() throws Exception {
    Workbench bench = new Workbench(folder);
    bench.create("disk.img", "--size", "8M");
    Files.writeString(
        folder.resolve("chap"),
        "user = me\nsecret = 000123456789\ntarget-user = drive\ntarget-secret = 'another-secret'\n");
    Workbench.Daemon daemon = bench.serve("disk.img", "--iscsi", "127.0.0.1:0", "--chap", "chap");
    try (daemon) {
      String url = urlOf(bench, "disk.img");
      String script =
          """
          exec 2>&1
          iscsi-inq "$1" >/dev/null || echo refused without a secret
          export LIBISCSI_CHAP_USERNAME=me LIBISCSI_CHAP_PASSWORD=000123456789
          iscsi-ls -s "${1%/iqn*}"
          iscsi-inq "$1?target_user=drive&target_password=another-secret&header_digest=crc32c"
          iscsi-inq "$1?target_user=drive&target_password=not-the-secret" >/dev/null || echo refused an impostor
          """;
      assertThat(bench.run("/bin/sh", List.of("-c", script, "sh", url)).out())
          .containsSubsequence(
              "refused without a secret",
              "Target:iqn.2026-12.dev.platter:disk",
              "Lun:0",
              "GENERIC DISK",
              "refused an impostor");
    }
  }

  @Test
  void libiscsiLogsInWithASecretThatNobodyAsksFor() throws Exception {
    Workbench bench =
        new Workbench(
            folder,
            Map.of("LIBISCSI_CHAP_USERNAME", "me", "LIBISCSI_CHAP_PASSWORD", "000123456789"));
    bench.create("disk.img", "--size", "8M");
    Workbench.Daemon daemon = bench.serve("disk.img", "--iscsi", "127.0.0.1:0");
    try (daemon) {
      String portal = urlOf(bench, "disk.img").replaceFirst("/iqn.*", "");

      assertThat(bench.run("/usr/bin/iscsi-ls", List.of("-s", portal)).out()).contains("Lun:0");
    }
  }

  /** The drives are also on the vhost-user socket, where the guest is a second initiator. */
  @Test
  void qemuPassesDrivesThroughOtherAdaptersAndCopiesBetweenThem() throws Exception {
    // That is the QEMU for which the tests install the iscsi driver.
    Workbench bench = new Workbench(folder, Map.of("PLATTER_GUEST", "stable"));
    for (String image : List.of("megasas", "lsi53c895a")) {
      bench.create(image, "--size", "8M");
    }
    Workbench.Daemon daemon = bench.serve("megasas", "lsi53c895a", "--iscsi", "127.0.0.1:0");
    try (daemon) {
      List<String> options =
          new ArrayList<>(
              List.of(
                  "--modules",
                  bench.run("vm-images/build", List.of()).out().strip() + "/all-modules"));
      for (String adapter : List.of("megasas", "lsi53c895a")) {
        options.addAll(
            Workbench.qemuArgs(
                "-device",
                adapter + ",id=" + adapter,
                "-drive",
                "if=none,format=raw,id=of-" + adapter + ",file=" + urlOf(bench, adapter),
                "-device",
                "scsi-generic,drive=of-" + adapter + ",bus=" + adapter + ".0"));
      }
      String script =
          """
          exec 2>&1
          echo copied | dd of=/dev/sda conv=sync oflag=direct status=none
          sg_xcopy if=/dev/sg0 of=/dev/sg1 bs=512 count=8 seek=16
          dd if=/dev/sdb skip=16 count=1 iflag=direct status=none | head -n 1
          number=0
          for driver in megaraid_sas sym53c8xx; do
            modprobe $driver
            until [ -e /dev/sg$((number + 2)) ]; do sleep 0.1; done
            sg_turs /dev/sg$((number + 2)) >/dev/null 2>&1
            sg_format --format --quick --wait --size=4096 /dev/sg$((number + 2)) >/dev/null
            until sg_turs /dev/sg$number >/dev/null 2>&1; do :; done
            echo $driver $(sg_readcap --brief /dev/sg$number)
            number=$((number + 1))
          done
          """;
      assertThat(bench.guest(2, options, script).out())
          .containsSubsequence("copied", "megaraid_sas 0x800 0x1000", "sym53c8xx 0x800 0x1000");
    }
  }

  private static String urlOf(Workbench bench, String image) throws Exception {
    return Json.MAPPER
        .readTree(bench.platter("info", image, "--json").out())
        .at("/urls/0")
        .asText();
  }
}
