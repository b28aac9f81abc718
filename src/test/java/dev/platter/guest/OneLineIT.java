package dev.platter.guest;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.platter.Shell;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** What makes one line of {@code platter run} a whole test. */
@Timeout(300)
class OneLineIT {
  @TempDir Path folder;

  @Test
  void theHostsProgramsRunUnderAnOverlayWithAllModules() throws Exception {
    Files.createDirectory(folder.resolve("results"));
    Files.writeString(
        folder.resolve("test.sh"),
        """
        read -r line; echo "$line $GREETING"; cat
        dd if=/dev/sda of=/dev/null skip=5000 count=1 iflag=direct 2>/dev/null || echo unreadable
        dd if=/dev/sda of=/dev/null skip=9000 count=1 iflag=direct 2>/dev/null && echo retried
        dd --version | grep -o coreutils
        echo changed >test.out && echo kept >results/kept
        modprobe raid1 && grep -o raid1 /proc/mdstat
        sg_turs --low /dev/sg0 && grep -o 'my.option=1' /proc/cmdline
        unshare --user true && platter info | grep -o '131072 blocks'
        """);
    String output =
        ManualExample.run(
            folder,
            """
        printf 'one\\ntwo\\n' | GREETING="it's me" platter run --size 64M --defect 5000 --trace out.txt \\
          --fault 'opcode=read lba=9000 count=1 sense=0B/47/03' --host-root --share results \\
          --append my.option=1 -- sh test.sh 2>errors
        """);
    assertThat(output.lines())
        .containsExactly(
            "one it's me",
            "two",
            "unreadable",
            "retried",
            "coreutils",
            "raid1",
            "my.option=1",
            "131072 blocks");
    assertThat(folder.resolve("errors"))
        .content()
        .contains("platter: rule 1 fired 1 time (on any READ of block 9000");
    assertThat(folder.resolve("test.out")).doesNotExist();
    assertThat(folder.resolve("results/kept")).hasContent("kept");
    assertThat(folder.resolve("out.txt"))
        .content()
        .containsSubsequence(
            "INQUIRY", "lba 5000", "03/11/00", "lba 9000", "0B/47/03", "lba 9000", "good");
  }

  @Test
  void aScriptControlsItsSnapshotsAndNothingElseOfTheHost() throws Exception {
    Workbench bench = new Workbench(folder);
    bench.create("a.img", "--size", "1M");
    bench.create("b.img", "--size", "2M");
    String fingerprint = "cd \"$1\" && cksum *.img *.platter/*";
    String before = Shell.run(fingerprint, folder);
    String script =
        """
        exec 2>&1
        first() { dd if=$1 count=1 iflag=direct status=none | head -c 3 | tr '\\0' 0; echo; }
        case $PLATTER_BOOT in
          1)
            seq 10 12 >list; platter defect add /dev/sdb --from list --from-block-size 512
            echo 20 | platter defect add b.img - --from-block-size 1k
            platter defect add 5; platter create /tmp/x; platter info /dev/sda --control /tmp/x
            echo "status $?"
            echo one | dd of=/dev/sda conv=sync oflag=direct status=none
            reboot -f ;;
          2)
            first /dev/sda
            echo two | dd of=/dev/sdb conv=sync oflag=direct status=none
            platter power-cut /dev/sda
            echo survived ;;
          3)
            first /dev/sdb
            platter defect list /dev/sg1 | grep -c unreadable ;;
        esac
        """;
    Workbench.Output output =
        bench.platter(
            "run",
            "a.img",
            "b.img",
            "--snapshot",
            "--volatile-cache",
            "--boots",
            "4",
            "--trace",
            "trace.json",
            "--",
            "sh",
            "-c",
            script);
    assertThat(output.out().lines().map(line -> line.replaceFirst("[;(].*", "").strip()))
        .containsExactly(
            "Added 3 unreadable flaws: blocks 10-12",
            "Added 2 unreadable flaws: blocks 40-41",
            "platter: name one of the disks, such as /dev/sda",
            "platter: the guest has only defect, fault, port, tasks, power-cut, mark, detach, attach and info",
            "platter: option '--control'",
            "status 2",
            "one",
            "000",
            "5");
    assertThat(output.err())
        .containsSubsequence(
            "the guest has restarted; boot 2 of 4", "the power was cut; boot 3 of 4");
    assertThat(folder.resolve("trace.1.json")).content().contains("\"command\":\"WRITE(10)\"");
    assertThat(Shell.run(fingerprint, folder)).isEqualTo(before);
  }

  @Test
  void aProcessThatIsStuckOnAHeldCommandDoesNotKeepTheGuestUp() throws Exception {
    String script =
        """
        platter run --size 16M --fault 'opcode=read lba=9000 hold' --trace trace.txt -- sh -c '
          dd if=/dev/sda of=/dev/null skip=9000 count=1 iflag=direct &
          until platter tasks | grep -q rule; do sleep 0.1; done
          echo ended; exit 3' 2>&1
        echo status $?
        cat trace.txt
        """;

    assertThat(ManualExample.run(folder, script))
        .containsSubsequence(
            "ended", "still held: READ(10) lba 9000", "status 3", "never answered: disconnected");
  }

  @Test
  void aTimeoutNamesWhatWasHeld() throws Exception {
    assertThat(
            ManualExample.run(
                folder,
                "platter run --fault 'opcode=inquiry hold' --fault 'opcode=28 hold' --timeout 10s -- true 2>&1; echo status $?"))
        .containsSubsequence(
            "rule 2: opcode 28 is decimal",
            "timed out after 10 s",
            "rule 1 fired 1 time",
            "still held: INQUIRY, by rule 1",
            "status 124")
        .contains("rule 2 never fired");
  }

  @ParameterizedTest
  @CsvSource({"'-- sh -c \"echo up$((1+1)); sleep 999\"', 3", "'', 29"})
  void aKeyOnTheTerminalEndsTheGuestWith130(String command, int key) throws Exception {
    String line = "env --default-signal=INT \"$PLATTER\" run --size 1M " + command;
    Workbench bench =
        new Workbench(
            folder,
            Map.of(
                "PLATTER",
                Path.of("scripts/platter").toAbsolutePath().toString(),
                "SHELL",
                "/bin/sh"));
    Path screen = folder.resolve("screen");
    Process terminal =
        bench
            .command("/usr/bin/script", List.of("-qec", "exec " + line, "/dev/null"))
            .redirectErrorStream(true)
            .redirectOutput(screen.toFile())
            .start();
    try (OutputStream keys = terminal.getOutputStream()) {
      if (command.isEmpty()) {
        await(screen, "# ", terminal);
        assertThat(screen).content().contains("Ctrl-]");
        type(keys, "echo up$((1+1)); sleep 999\n");
        await(screen, "up2", terminal);
        // In a shell, Ctrl-C is the guest's.
        type(keys, "\003");
        await(screen, "^C", terminal);
        type(keys, "echo up$((1+2)); sleep 999\n");
      }
      await(screen, command.isEmpty() ? "up3" : "up2", terminal);
      type(keys, Character.toString(key));
      assertThat(terminal.waitFor()).isEqualTo(130);
    } finally {
      terminal.destroy();
    }
  }

  /** Without init_on_alloc, QEMU would run what each page held before. */
  @Test
  void programsRunFromARootFileSystemOnPlatter() throws Exception {
    Workbench bench = new Workbench(folder, Map.of("PLATTER_GUEST", "new"));
    bench.create("root.img", "--size", "64M");
    bench.platter(
        "run",
        "root.img",
        "--",
        "sh",
        "-ec",
        "mkfs.ext4 -q /dev/sda; mount /dev/sda /mnt; cp -a /bin /lib /lib64 /usr /mnt; umount /mnt");
    String script =
        """
        grep -o '^/dev/sda / ext4' /proc/mounts
        for program in $(ls /bin/sg_* | head -n 18); do
          echo 3 >/proc/sys/vm/drop_caches
          $program --version >/dev/null 2>&1
          [ $? -lt 128 ] && echo ran
        done | wc -l
        """;
    assertThat(
            bench
                .platter("run", "root.img", "--append", "root=/dev/sda", "--", "sh", "-c", script)
                .out()
                .lines())
        .containsExactly("/dev/sda / ext4", "18");
  }

  private static void type(OutputStream keys, String text) throws IOException {
    keys.write(text.getBytes(UTF_8));
    keys.flush();
  }

  private static void await(Path screen, String text, Process terminal) throws Exception {
    while (terminal.isAlive() && !Files.readString(screen).contains(text)) {
      Thread.sleep(20);
    }
    assertThat(screen).content().contains(text);
  }
}
