package dev.platter.guest;

import static org.assertj.core.api.Assertions.assertThat;

import java.nio.file.Path;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** 512e, power conditions and the pages that describe a drive, as Linux and its tools see them. */
class ModernDiskIT {
  @TempDir Path folder;

  @Test
  void theToolsFindWhatTheyLookFor() throws Exception {
    Workbench bench = new Workbench(folder);
    bench.create(
        "512e.img", "--size", "32M", "--physical-block-size", "4096", "--alignment-offset", "3584");
    bench.create("520.img", "--size", "8M", "--block-size", "520");
    String script =
        """
        exec 2>&1
        sizes() { echo sizes $(cd /sys/block/sda && cat queue/logical_block_size queue/physical_block_size alignment_offset); }
        await() { until sizes | grep "sizes $1 "; do sleep 0.1; done; }
        put() { dd if=/dev/zero of=/dev/sda seek=$1 bs=$2 count=1 oflag=direct,seek_bytes status=none && echo wrote $2 || echo refused $2; }
        sizes
        platter defect add /dev/sda 5000
        put $((5000 * 512)) 512
        put $((4999 * 512)) 4096
        sg_format --format --quick --wait --ffmt=1 --size=4096 /dev/sg0 >/dev/null; await 4096
        sg_format --format --quick --wait --ffmt=1 --size=512 /dev/sg0 >/dev/null; await 512

        sg_format --format --quick --early --size=512 /dev/sg1 >/dev/null
        sg_reset --device /dev/sg1
        sg_turs --low /dev/sg1 >/dev/null; sg_requests /dev/sg1
        sg_format --format --quick --wait /dev/sg1 >/dev/null
        sg_readcap --brief /dev/sg1

        sg_start --pc=3 /dev/sg1
        smartctl -n standby -i /dev/sg1
        sg_start --pc=2 --mod=1 /dev/sg1; sg_requests /dev/sg1
        sg_start --pc=7 /dev/sg1
        sdparm --quiet --set=STANDBY_Z=1,SZCT=1 /dev/sg1
        until sg_requests /dev/sg1 2>&1 | grep 'Standby condition activated by timer'; do sleep 0.1; done
        sg_logs -p 0x1a /dev/sg1
        sg_vpd -p sbl /dev/sg1
        sdparm --get=MRR,NOH,DBPPS /dev/sg1
        sg_opcodes --tmf /dev/sg1
        sg_senddiag --pf --raw=40,0,0,0a,0,5,0,0,0,0,0,0,0,0 /dev/sg1 && sg_raw -r 64 /dev/sg1 1c 1 40 0 40 0
        sg_write_same --16 --num=0 --ff /dev/sg1 && sg_raw -b -r 512 /dev/sg1 28 0 0 0 3f ff 0 0 1 0 2>/dev/null | od -An -tx1 -N2
        """;
    assertThat(
            bench
                .platter(
                    "run", "512e.img", "520.img", "--format-time", "2s", "--", "sh", "-c", script)
                .out())
        .containsSubsequence(
            "sizes 512 4096 3584",
            "refused 512",
            "wrote 4096",
            "sizes 4096 4096 0",
            "sizes 512 4096 3584",
            "Medium format corrupted",
            "0x4000 0x200",
            "Device is in STANDBY BY COMMAND mode",
            "Idle_b condition activated by command",
            "Standby condition activated by timer",
            "Accumulated transitions to standby_z = 2",
            "Logical block length: 524",
            "MRR",
            "7200",
            "Abort task",
            "Logical unit reset",
            "40 00 00 0a 00 05",
            "ff ff");
  }

  @Test
  void theToolsDepopulateDownloadFirmwareAndFindTwoActuators() throws Exception {
    String script =
        """
      exec 2>&1
      cat /sys/block/sda/queue/independent_access_ranges/1/sector
      platter defect add --head 2
      sg_verify --count=131072 /dev/sg0
      sg_get_elem_status --maxlen=1k --filter=1 /dev/sg0
      sg_raw /dev/sg0 9e 18 0 0 0 0 0 0 0 0 0 0 0 3 0 0
      sg_requests /dev/sg0
      until [ $(cat /sys/block/sda/size) = 114688 ]; do sleep 0.1; done
      sg_verify --count=114688 --bpc=16384 /dev/sg0 && echo all readable
      sg_raw /dev/sg0 9e 19 0 0 0 0 0 0 0 0 0 0 0 0 0 0
      until [ $(cat /sys/block/sda/size) = 131072 ]; do sleep 0.1; done

      image() { echo "PLATTER-FIRMWARE $1 262144" >fw; truncate -s $((262144 - 64)) fw; sha256sum <fw | head -c 64 >>fw; }
      revision() { sg_turs /dev/sg0 >/dev/null 2>&1; sg_inq /dev/sg0 | grep -o 'level: .*'; }
      image A001; sg_write_buffer --mode=dmc_save --in=fw /dev/sg0; revision
      image A002; sg_write_buffer --mode=dmc_offs_save --bpw=32k --in=fw /dev/sg0; revision
      image A003; sg_write_buffer --mode=dmc_offs_defer --bpw=32k --in=fw /dev/sg0; revision
      sg_write_buffer --mode=activate_mc /dev/sg0; revision
      image A004; echo x | dd of=fw bs=1 seek=999 conv=notrunc status=none
      sg_write_buffer --mode=dmc_offs_save --bpw=32k --in=fw /dev/sg0 || revision
      """;
    assertThat(
            new Workbench(folder)
                .platter(
                    "run",
                    "--model",
                    "dual-actuator",
                    "--size",
                    "64M",
                    "--timing",
                    "real",
                    "--format-time",
                    "3s",
                    "--timeout",
                    "3m",
                    "--",
                    "sh",
                    "-c",
                    script)
                .out())
        .containsSubsequence(
            "65536",
            "Made head 2 unreadable",
            "Unrecovered read error",
            "outside manufacturer",
            "Depopulation in progress",
            "all readable",
            "level: A001",
            "level: A002",
            "level: A002",
            "level: A003",
            "Illegal request",
            "level: A003");
  }
}
