package dev.platter.packaging;

import static org.assertj.core.api.Assertions.assertThat;

import dev.platter.guest.Workbench;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeSet;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** The .deb and the tarball, outside the checkout and as an ordinary user. */
@Timeout(300)
class PackagesIT {
  private static final String NOBODY = "65534";

  @TempDir Path folder;

  @ParameterizedTest
  @CsvSource({
    "dpkg-deb -x TARGET/platter_*_all.deb ., usr/bin/platter, usr/share/man/man1/platter.1.gz",
    "tar xf TARGET/platter-*.tar.gz --strip-components 1, bin/platter, platter.1.gz"
  })
  void formatsADiskInAFolderWithAnAwkwardName(String unpack, String launcher, String manual)
      throws Exception {
    Workbench bench = new Workbench(folder);
    String guest = bench.run("vm-images/build", List.of()).out().strip();
    shell(
        bench,
        unpack.replace("TARGET", "\"$0\"")
            + " && mkdir -p .cache/platter && tar cC \"${1%/*}\" --exclude all-modules/kernel \"${1##*/}\" | tar xC .cache/platter",
        Path.of("target").toAbsolutePath().toString(),
        guest);
    String script =
        """
        set -e
        export HOME=$PWD XDG_CACHE_HOME= LC_ALL=C
        platter=$PWD/$0 awkward=$(printf 'd\\303\\251j\\303\\240, vu')
        mkdir "$awkward"
        export TMPDIR=$PWD/$awkward
        "$platter" create "$awkward/disk.img" --size 8m --block-size 520
        "$platter" run "$awkward/disk.img" --share "$awkward" -- sg_format --format --size=512 --quick --wait /dev/sg0
        "$platter" info "$awkward/disk.img"
        id -u
        zcat "$1"
        rm -r "$awkward"
        # The launcher is saving its classes in the background.
        until [ -s .cache/platter/classes-*.jsa ]; do sleep 0.2; done
        """;
    Workbench.Output output = asOrdinaryUser(bench, script, launcher, manual);
    assertThat(output.out())
        .contains(
            "16384 blocks of 512 bytes", ".SS \\&platter fault add IMAGE", "\\-\\-volatile\\-cache")
        .doesNotContain("\n0\n");
    assertThat(output.err()).isEmpty();
  }

  @Test
  void theDebHasItsIntegrationFiles() throws Exception {
    String listing =
        shell(
                new Workbench(folder),
                "dpkg-deb -c \"$0\"/platter_*_all.deb",
                Path.of("target").toAbsolutePath().toString())
            .out();
    assertThat(listing)
        .contains(
            "/usr/share/bash-completion/completions/platter",
            "/usr/share/qemu/vhost-user/50-platter.json",
            "/lib/systemd/system/platter@.service");
  }

  @ParameterizedTest
  @CsvSource({
    "dpkg-deb -x TARGET/platter_*_all.deb ., usr/share/platter/lib, usr/share/doc/platter",
    "tar xf TARGET/platter-*.tar.gz --strip-components 1, lib, ."
  })
  void everyBundledJarHasItsLicence(String unpack, String lib, String docs) throws Exception {
    shell(
        new Workbench(folder),
        unpack.replace("TARGET", "\"$0\""),
        Path.of("target").toAbsolutePath().toString());
    String notices = Files.readString(folder.resolve(docs).resolve("THIRD-PARTY.txt"));
    Path licences = folder.resolve(docs).resolve("licenses");

    assertThat(List.of(notices.split("[,\\s]+")))
        .containsAll(
            Arrays.stream(folder.resolve(lib).toFile().list())
                .map(jar -> jar.replaceFirst("-\\d.*", ""))
                .toList());
    assertThat(Pattern.compile("\\((\\w+\\.txt)\\)").matcher(notices).results())
        .isNotEmpty()
        .allSatisfy(text -> assertThat(licences.resolve(text.group(1))).isNotEmptyFile());
    assertThat(licences.resolve("jackson-core/META-INF/NOTICE")).content().contains("Copyright");
  }

  /**
   * The program has the first example of docs/java.md, and only what Maven gives a dependent
   * project.
   */
  @Test
  void theLibraryWorksWithoutTheCommandLinesJars() throws Exception {
    String pom = Files.readString(Path.of("pom.xml"));
    for (String optional : List.of("picocli", "progressbar", "slf4j-simple")) {
      assertThat(pom)
          .containsPattern("<artifactId>" + optional + "</artifactId>[^y]*<optional>true");
    }
    Files.writeString(
        folder.resolve("Use.java"),
        """
        class Use {
          public static void main(String[] args) throws Exception {
            try (var drive = dev.platter.daemon.TestDrive.builder(java.nio.file.Path.of(".")).size(1 << 20).blockSize(520).start()) {
              System.out.println(drive.run("sg_format", "--format", "--size=512", "--quick", "--wait", "/dev/sg0").status());
              System.out.println(drive.addFault(java.util.Map.of("hold", "true")) + " " + drive.summary().blocks());
            }
          }
        }
        """);
    String script =
        "cp \"$0\"/platter.jar . && \"$1\"/bin/java -cp \"platter.jar:$(ls \"$0\"/lib/* | grep -Ev 'picocli|progressbar|jline|slf4j-simple' | tr '\\n' :)\" Use.java";
    assertThat(
            shell(
                    new Workbench(folder),
                    script,
                    Path.of("target").toAbsolutePath().toString(),
                    System.getProperty("java.home"))
                .out())
        .isEqualTo("0\n1 2048\n");
  }

  @Test
  void everyInstalledJavaRunsItWithoutAWarning() throws Exception {
    Set<Path> homes = new TreeSet<>(Set.of(Path.of(System.getProperty("java.home")).toRealPath()));
    try (Stream<Path> installed = Files.list(Path.of("/usr/lib/jvm"))) {
      for (Path home : installed.filter(each -> Files.exists(each.resolve("release"))).toList()) {
        if (Pattern.compile("JAVA_VERSION=\"(1[7-9]|[2-9]\\d)")
            .matcher(Files.readString(home.resolve("release")))
            .find()) {
          homes.add(home.toRealPath());
        }
      }
    }
    new Workbench(folder).create("disk.img", "--size", "1M");
    for (Path home : homes) {
      Workbench bench = new Workbench(folder, Map.of("JAVA_HOME", home.toString()));
      Workbench.Daemon daemon = bench.serve("disk.img");
      try (daemon) {
        assertThat(bench.platter("power-cut", "disk.img").err()).isEmpty();
      }
      assertThat(Files.readString(folder.resolve("daemon.log")))
          .startsWith("Serving")
          .doesNotContainIgnoringCase("warn");
    }
  }

  private Workbench.Output asOrdinaryUser(Workbench bench, String script, String... args)
      throws Exception {
    List<String> words = new ArrayList<>();
    if (Files.getAttribute(folder, "unix:uid").equals(0)) {
      shell(bench, "chown -R " + NOBODY + " .");
      words.addAll(List.of("setpriv", "--reuid", NOBODY, "--regid", NOBODY, "--clear-groups"));
    }
    words.addAll(List.of("sh", "-c", script));
    words.addAll(List.of(args));
    return bench.run("/usr/bin/env", words);
  }

  private static Workbench.Output shell(Workbench bench, String script, String... args)
      throws Exception {
    return bench.run(
        "/bin/sh", Stream.concat(Stream.of("-c", script), Arrays.stream(args)).toList());
  }
}
