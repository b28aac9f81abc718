package dev.platter.guest;

import static org.assertj.core.api.Assertions.assertThat;

import dev.platter.Drives;
import dev.platter.drive.DriveSummary;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** sg_format changes the block size of drives that have a pattern, and changes it back. */
class ConversionIT {
  private static final List<String> DRIVES =
      List.of(
          "--lazy-fill",
          "--zone-size=1M",
          "--lazy-fill --zone-size=1M",
          "--lazy-fill --protection=1",
          "--lazy-fill --protection=1 --model=worn.toml");

  @TempDir Path folder;

  @Test
  void thereAndBack() throws Exception {
    Workbench bench = new Workbench(folder);
    Files.writeString(
        folder.resolve("worn.toml"), "[assumed]\nname = 'worn'\ngrown-defects = 700\n");
    List<String> run = new ArrayList<>(List.of("run"));
    for (int disk = 0; disk < DRIVES.size(); disk++) {
      Drives.createFilled(
          folder.resolve(disk + ".img"),
          "--size=16M "
              + DRIVES.get(disk).replace("worn.toml", folder.resolve("worn.toml").toString()));
      run.add(disk + ".img");
    }
    String script =
        """
        state() {
          sg_turs --low $1 >&2 || echo not ready
          blocks=$(sg_readcap --long --brief $1 | cut -d' ' -f1)
          for lba in $(seq 0 2048 $((blocks - 1))); do
            sg_verify --lba=$lba --count=2048 $1 >&2 || echo unreadable
          done
          echo $(sg_readcap --long --brief $1) $(sg_readcap --long $1 | grep -o 'prot_en=.') \\
            $(sg_raw -r 4096 -b $1 28 0 0 0 0 9 0 0 1 0 2>/dev/null | od -An -tx1 -N2)
        }
        convert() {
          options="--quick --wait --dcrt --dcrt --fmtpinfo=$((2 * info)) --cmplst=0"
          if sg_inq $disk | grep -q 'host managed'; then
            # Before sg3_utils 1.48, sg_format takes such a drive only if it skips all but the format.
            printf '\\0\\0\\0\\10\\0\\0\\0\\0\\0\\0\\'$(printf %o $(($1 / 256)))'\\0' |
              sg_raw -s 12 $disk 15 10 0 0 0c 0
            sg_format -FFF $options $disk
          else
            sg_format --format $options --size=$1 $disk
          fi >&2
        }
        for disk in /dev/sg?; do
          info=$(sg_readcap --long $disk | grep -c prot_en=1)
          state $disk
          convert 4096
          state $disk
          printf '\\0\\250\\0\\0\\0\\1\\0\\2ab' | sg_raw -s 10 $disk 04 $((1 + 8 * info))0 0 0 0 0 >&2
          state $disk
          convert 512
          state $disk
        done
        """;
    run.addAll(List.of("--", "sh", "-c", script));

    assertThat(bench.platter(run.toArray(String[]::new)).out().lines())
        .containsExactlyElementsOf(
            DRIVES.stream()
                .map(options -> options.contains("protection") ? 1 : 0)
                .flatMap(
                    protection ->
                        Stream.of(
                                "0x8000 0x200 prot_en=%d 5a 5a",
                                "0x1000 0x1000 prot_en=%d 00 00",
                                "0x1000 0x1000 prot_en=%d 61 62",
                                "0x8000 0x200 prot_en=%d 00 00")
                            .map(line -> line.formatted(protection)))
                .toList());
    assertThat(DriveSummary.of(folder.resolve("4.img")).grownDefects()).isEqualTo(700);
  }
}
