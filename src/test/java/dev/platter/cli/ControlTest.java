package dev.platter.cli;

import static dev.platter.cli.Invocation.platter;
import static org.assertj.core.api.Assertions.assertThat;

import dev.platter.Shell;
import dev.platter.daemon.TestDrive;
import dev.platter.drive.DriveSummary;
import dev.platter.fault.FaultInjector;
import dev.platter.linux.Listener;
import dev.platter.scsi.Exchange;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFileAttributes;
import java.nio.file.attribute.PosixFilePermissions;
import java.util.List;
import java.util.Map;
import javax.xml.parsers.DocumentBuilderFactory;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** The control API through curl, and the commands that are its clients. */
@Timeout(60)
class ControlTest {
  @TempDir Path folder;
  private TestDrive drive;
  private Path image;

  @BeforeEach
  void serve() throws IOException {
    image = folder.resolve("a \"<b>&, c.img");
    platter("create", image, "--size", "1M", "--primary-defects", "2").succeeds();
    drive = TestDrive.serve(image);
  }

  @AfterEach
  void stop() throws IOException {
    drive.close();
  }

  @Test
  void onlyTheOwnerCanOpenTheSockets() throws IOException {
    for (Path socket : List.of(drive.controlSocket(), drive.socket())) {
      assertThat(PosixFilePermissions.toString(Files.getPosixFilePermissions(socket)))
          .isEqualTo("rw-------");
    }
  }

  @Test
  void aGroupCanBeLetInForAnotherUsersQemu() throws IOException {
    Path socket = folder.resolve("shared");
    Listener listener =
        new Listener(socket, Files.readAttributes(folder, PosixFileAttributes.class).group());
    try (listener) {
      assertThat(PosixFilePermissions.toString(Files.getPosixFilePermissions(socket)))
          .isEqualTo("rw-rw----");
    }
    platter("serve", image, "--socket-path", socket, "--socket-group", "no-such-group")
        .failsInOneLine(2, "there is no group");
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      value = {
        "POST   | /drives/0/defects   | {\"lbas\":[1,2048]}                 | 400 | lbas",
        "POST   | /drives/0/defects   | {\"lbas\":[1],\"list\":\"third\"}   | 400 | list",
        "POST   | /drives/0/defects   | {\"lbas\":[1],\"kidn\":\"weak\"}    | 400 | kidn",
        "POST   | /drives/0/defects   | {\"lbas\":[1]                       | 400 | body",
        "POST   | /drives/0/defects   | [[[[[[[[[[[[1]]]]]]]]]]]]           | 400 | body",
        "POST   | /drives/0/faults    | {\"sense\":\"3\"}                   | 400 | sense",
        "POST   | /drives/0/faults    | {\"hold\":true,\"lba\":{}}          | 400 | lba",
        "DELETE | /drives/0/faults/9  | {}                                  | 404 | id",
        "POST   | /drives/0/power-cut | {\"lose\":2}                        | 400 | lose",
        "DELETE | /drives/0           | {\"dry\":true}                      | 400 | dry",
        "GET    | /drives/0/trace?format=xml | {}                           | 400 | format",
        "GET    | /drives/%zz         | {}                                  | 400 | request",
        "GET    | /drives/7           | {}                                  | 404 | target",
        "PUT    | /drives/0           | {}                                  | 405 | method",
        "GET    | /                   | {}                                  | 404 | path",
        "POST   | /drives             | {\"image\":\"here.img\"}            | 400 | image",
        "POST   | /drives             | {\"image\":\"/no/such.img\"}        | 409 | image"
      })
  void aBadRequestNamesItsFieldAndChangesNothing(
      String method, String path, String body, int status, String field) throws Exception {
    String before = curl("GET", "/drives", "");
    assertThat(curl(method, path, body))
        .contains("\"field\":\"" + field + "\"")
        .endsWith("\n" + status);
    assertThat(curl("GET", "/drives", "")).isEqualTo(before);
  }

  @Test
  void defectAndInfoWorkOnAServedImage() throws Exception {
    platter("defect", "add", image, "5-6", "--kind", "weak").succeeds();
    platter("defect", "add", image, "9999").failsInOneLine(2, "there is no block 9999");
    platter("defect", "clear", image, "5").succeeds();
    assertThat(platter("defect", "list", image).succeeds())
        .containsPattern("weak +6 ")
        .hasLineCount(4);
    assertThat(platter("info", image).succeeds())
        .containsPattern("flaws: +1")
        .contains(drive.controlSocket().toString());
    assertThat(platter("watch", image, "--once").succeeds())
        .contains("0  ..w.", "1024 spares left");
  }

  @Test
  void rulesComeAndGoAndShowInTheMetrics() throws Exception {
    platter(
            "fault",
            "add",
            image,
            "--opcode",
            "0x28",
            "--lba",
            "100-199",
            "--count",
            "2",
            "--sense",
            "03/11/00")
        .succeeds();
    platter("fault", "add", image, "--hold").succeeds();
    platter("fault", "add", image, "--status", "idle").failsInOneLine(2, "status: must be one of");
    platter("fault", "clear", image, "2").succeeds();
    assertThat(platter("fault", "list", image).succeeds())
        .contains("--opcode 0x28 --lba 100-199 --count 2 --sense 03/11/00")
        .hasLineCount(2);
    platter("power-cut", image).succeeds();
    String labels = "{target=\"0\",image=\"" + folder + "/a \\\"<b>&, c.img\"";
    assertThat(curl("GET", "/metrics", ""))
        .contains(
            "# TYPE platter_power_cycles_total counter\nplatter_power_cycles_total"
                + labels
                + "} 2\n",
            "platter_fault_hits_total" + labels + ",rule=\"1\"} 0\n");
  }

  @Test
  void everyFieldOfARuleIsAnOption() {
    assertThat(platter("fault", "add", "--help").succeeds())
        .contains(FaultInjector.FIELDS.stream().map(field -> "--" + field).toList());
  }

  @Test
  void aDetachedImageIsFreeAndItsTargetIsUsedAgain() throws IOException {
    Path other = folder.resolve("other.img");
    platter("create", other, "--size", "1M").succeeds();
    platter("attach", image, "--control", drive.controlSocket())
        .failsInOneLine(1, "plugged in already");
    platter("detach", image).succeeds();
    assertThat(DriveSummary.of(image).served()).isFalse();
    platter("power-cut", image).failsInOneLine(1, "is not being served");
    assertThat(platter("attach", other, "--control", drive.controlSocket()).succeeds())
        .contains("target 0");
  }

  @Test
  void aPulledDriveKeepsItsTargetAndItsRulesButNotItsCache() throws Exception {
    drive.addFault(Map.of("opcode", "verify", "status", "busy"));
    drive.send("2a 00 00000007 00 0001", Exchange.hex("5a".repeat(512)));

    platter("detach", image, "--keep").succeeds();
    assertThat(platter("info", image, "--json").succeeds()).contains("\"plugged\" : false");
    assertThat(platter("attach", image, "--control", drive.controlSocket()).succeeds())
        .contains("target 0");

    assertThat(platter("info", image, "--json").succeeds()).contains("\"plugged\" : true");
    assertThat(drive.send("00").senseCode()).isEqualTo("06/29/01");
    assertThat(drive.send("28 00 00000007 00 0001", 512).data()).containsOnly(0);
    assertThat(drive.send("2f").status()).isEqualTo(8);
  }

  @Test
  void theMapIsXmlWhateverTheImageIsCalled() throws Exception {
    drive.damage(7);
    Path svg = folder.resolve("map.svg");
    platter("map", image, svg).succeeds();
    assertThat(
            DocumentBuilderFactory.newInstance()
                .newDocumentBuilder()
                .parse(svg.toFile())
                .getDocumentElement()
                .getTextContent())
        .contains("a \"<b>&, c.img", "unreadable, LBA 7,", "primary defect: 2");
    platter("map", image, image).failsInOneLine(1, "own image");
  }

  @ParameterizedTest
  @CsvSource({"Expect: 100-continue", "Expect:"})
  void aBodyThatIsTooLargeGetsJsonToo(String header) throws Exception {
    Path body = Files.write(folder.resolve("body"), new byte[3 << 20]);
    assertThat(
            Shell.run(
                "curl -sS --unix-socket \"$1\" -H \"$2\" --data-binary \"@$3\" -w '%{http_code}' http://localhost/drives/0/faults",
                drive.controlSocket(), header, body))
        .startsWith("{\"error\":\"the request is over 1 MiB")
        .endsWith("\"field\":\"body\"}\n413");
  }

  /** The body, and then the status. */
  private String curl(String method, String path, String body) throws IOException {
    Process curl =
        new ProcessBuilder(
                "curl",
                "-sS",
                "--unix-socket",
                drive.controlSocket().toString(),
                "-X",
                method,
                "-d",
                body,
                "-w",
                "%{http_code}",
                "http://localhost" + path)
            .start();
    return new String(curl.getInputStream().readAllBytes(), StandardCharsets.UTF_8);
  }
}
