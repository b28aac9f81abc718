package dev.platter.guest;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.util.List;
import java.util.zip.CRC32;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** A host-managed drive under Linux, its tools and two file systems, through a power cut. */
class ZonesIT {
  @TempDir Path folder;

  @Test
  void linuxAndItsFileSystemsUseTheZonesAndSurviveAPowerCut() throws Exception {
    Workbench bench = new Workbench(folder);
    for (String image : List.of("zonefs.img", "btrfs.img")) {
      bench.create(
          image,
          "--size",
          "256M",
          "--zone-size",
          "4M",
          "--conventional-zones",
          "4",
          "--max-open-zones",
          "16");
    }
    Path gaps =
        Files.writeString(
            folder.resolve("gaps.toml"),
            "[assumed]\nname = 'gaps'\nhost-managed = true\ngap-zone-size = '1M'\n");
    bench.create("gaps.img", "--model", gaps.toString(), "--size", "32M", "--zone-size", "4M");
    makeZonefs(folder.resolve("zonefs.img"));
    String script =
        """
        exec 2>&1
        mkdir -p /run/z /run/b
        modprobe -a zonefs btrfs
        mount -t zonefs /dev/sda /run/z
        # Asynchronously: zonefs of Linux 6.1 takes a synchronous append for an error, on scsi_debug too.
        put() {
          fio --name=put --filename=/run/z/seq/0 --offset=$(stat -c %s /run/z/seq/0) --create_on_open=1 --size=$1 --bs=64k \\
            --rw=write --direct=1 --ioengine=libaio --buffer_pattern=0x790a --end_fsync=${2:-0} >/dev/null
        }
        if [ $PLATTER_BOOT = 1 ]; then
          echo $(cd /sys/block/sda/queue && cat zoned nr_zones chunk_sectors max_open_zones physical_block_size)
          fio --name=zones --filename=/dev/sdc --direct=1 --zonemode=zbd --offset=4M --size=8M --rw=write --bs=256k \\
            --ioengine=libaio --iodepth=8 --verify=crc32c --verify_state_save=0 | grep -o 'err= *0'
          blkzone reset -o 16384 -c 1 /dev/sdc
          sg_zone --open --zone=0x6000 /dev/sg2
          platter defect add /dev/sdc --zone 4 --kind unwritable
          blkzone report -o 8192 -c 4 /dev/sdc
          mkfs.btrfs -q -m single /dev/sdb >/dev/null
          mount /dev/sdb /run/b
          seq 200000 >/run/b/kept
          put 128k 1
          sync
          put 192k
          seq 200000 | dd of=/run/b/lost bs=64k iflag=fullblock oflag=direct status=none
          echo before $(stat -c %s /run/z/seq/0)
          platter power-cut /dev/sda
        fi
        put 64k
        echo after $(stat -c %s /run/z/seq/0) $(sort -u /run/z/seq/0)
        btrfs check /dev/sdb 2>&1 | grep -o 'no error found'
        mount /dev/sdb /run/b
        seq 200000 | cmp - /run/b/kept && cp /run/b/kept /run/b/more && umount /run/b && echo btrfs goes on
        """;
    assertThat(
            bench
                .platter(
                    "run",
                    "zonefs.img",
                    "btrfs.img",
                    "gaps.img",
                    "--volatile-cache",
                    "--boots",
                    "2",
                    "--host-root",
                    "--",
                    "sh",
                    "-c",
                    script)
                .out())
        .containsSubsequence(
            "host-managed 64 8192 16 4096",
            "err= 0",
            "cap 0x001800",
            "(fu)",
            "(em)",
            "(oe)",
            "(ro)",
            "before 327680",
            "after 196608 y\n",
            "no error found",
            "btrfs goes on");
    bench.platter("map", "gaps.img", "gaps.svg");
    assertThat(folder.resolve("gaps.svg"))
        .content()
        .contains("1 conventional, 6 empty, 1 read-only");
  }

  /** What mkzonefs writes, which Debian 12 lacks: a superblock with no options. */
  private static void makeZonefs(Path image) throws IOException {
    ByteBuffer superblock =
        ByteBuffer.allocate(4096).order(ByteOrder.LITTLE_ENDIAN).putInt(0, 0x5A4F4653);
    CRC32 crc = new CRC32();
    crc.update(superblock.array());
    superblock.putInt(4, ~(int) crc.getValue());
    Files.write(image, superblock.array(), StandardOpenOption.WRITE);
  }
}
